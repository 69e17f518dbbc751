package dev.picket.resp.codec;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The short cut for the usual request: a small array that has arrived whole. It refuses nothing.
 * Whatever it does not recognise is left, untouched, to {@link RequestParser}.
 */
final class WholeRequest {
  private static final int MAX_DIGITS = 4;
  private static final int UNUSUAL = -1;

  /** The index in the input's array that has been reached. */
  int at;

  /** Null, with nothing consumed, unless the input starts with such a request within the limits. */
  byte @Nullable [][] read(ByteBuffer in, int maxWords, int maxWordBytes) {
    byte[] bytes = in.array();
    int offset = in.arrayOffset();
    int end = offset + in.limit();
    at = offset + in.position();
    int count = header('*', bytes, end);
    if (count < 1 || count > maxWords) {
      return null;
    }
    byte[][] words = new byte[count][];
    for (int i = 0; i < count; i++) {
      int length = header('$', bytes, end);
      if (length == UNUSUAL || length > maxWordBytes || length + 2 > end - at) {
        return null;
      }
      byte[] word = new byte[length];
      System.arraycopy(bytes, at, word, 0, length);
      words[i] = word;
      at += length + 2;
    }
    in.position(at - offset);
    return words;
  }

  /** Passes a line such as {@code $12} and returns its number, or else a negative one. */
  int header(char type, byte[] bytes, int end) {
    if (at == end || bytes[at] != type) {
      return UNUSUAL;
    }
    int first = at + 1;
    int next = first;
    int value = 0;
    while (next < end && next < first + MAX_DIGITS && bytes[next] >= '0' && bytes[next] <= '9') {
      value = value * 10 + bytes[next++] - '0';
    }
    boolean plain = next == first + 1 || (next > first && bytes[first] != '0');
    if (!plain || next + 2 > end || bytes[next] != '\r' || bytes[next + 1] != '\n') {
      return UNUSUAL;
    }
    at = next + 2;
    return value;
  }
}
