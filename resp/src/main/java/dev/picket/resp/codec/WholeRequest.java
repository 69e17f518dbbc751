package dev.picket.resp.codec;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The short cut for the usual request: a small array that has arrived whole. It refuses nothing.
 * Whatever it does not recognise is left, untouched, to {@link RequestParser}.
 */
final class WholeRequest {
  private static final int MAX_DIGITS = 4;
  private static final int SHORTEST_HEADER = 4;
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
    int start = at;
    if (end - start < SHORTEST_HEADER || bytes[start] != type) {
      return UNUSUAL;
    }
    int value = bytes[start + 1] - '0';
    if (value < 0 || value > 9) {
      return UNUSUAL;
    }
    int next = start + 2;
    // No loop for one digit or two, which is what nearly every header has.
    if (bytes[next] != '\r') {
      int digit = bytes[next++] - '0';
      if (value == 0 || digit < 0 || digit > 9) {
        return UNUSUAL;
      }
      value = value * 10 + digit;
      while (next < end && next <= start + MAX_DIGITS && bytes[next] >= '0' && bytes[next] <= '9') {
        value = value * 10 + bytes[next++] - '0';
      }
    }
    if (next + 2 > end || bytes[next] != '\r' || bytes[next + 1] != '\n') {
      return UNUSUAL;
    }
    at = next + 2;
    return value;
  }
}
