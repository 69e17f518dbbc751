package dev.picket.resp.codec;

import java.nio.ByteBuffer;

/**
 * Where the first two arguments of the next few requests lie in the input. It consumes and checks
 * nothing, so it is good for hints only.
 */
public final class Glimpse {
  public static final int MAX_REQUESTS = 16;
  public static final int ARGUMENTS = 2;

  /** The length of an argument that a request does not have. */
  public static final int ABSENT = -1;

  private final WholeRequest headers = new WholeRequest();
  private final int[] starts = new int[MAX_REQUESTS * ARGUMENTS];
  private final int[] lengths = new int[MAX_REQUESTS * ARGUMENTS];
  private int requests;

  /** Returns the position at which another look is due. */
  public int take(ByteBuffer in) {
    int end = in.arrayOffset() + in.limit();
    headers.at = in.arrayOffset() + in.position();
    for (requests = 0; requests < MAX_REQUESTS; requests++) {
      if (!skipRequest(in.array(), end)) {
        return in.limit();
      }
    }
    return headers.at - in.arrayOffset();
  }

  private boolean skipRequest(byte[] bytes, int end) {
    int words = headers.header('*', bytes, end);
    lengths[requests * ARGUMENTS] = ABSENT;
    lengths[requests * ARGUMENTS + 1] = ABSENT;
    for (int word = 0; word < words; word++) {
      int length = headers.header('$', bytes, end);
      if (length < 0 || length + 2 > end - headers.at) {
        return false;
      }
      if (word > 0 && word <= ARGUMENTS) {
        starts[requests * ARGUMENTS + word - 1] = headers.at;
        lengths[requests * ARGUMENTS + word - 1] = length;
      }
      headers.at += length + 2;
    }
    return words > 0;
  }

  public int requests() {
    return requests;
  }

  /** An index into the input's array. Arguments count from 0. */
  public int start(int request, int argument) {
    return starts[request * ARGUMENTS + argument];
  }

  public int length(int request, int argument) {
    return lengths[request * ARGUMENTS + argument];
  }
}
