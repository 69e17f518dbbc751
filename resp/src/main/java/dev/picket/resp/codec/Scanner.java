package dev.picket.resp.codec;

import dev.picket.resp.text.Text;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Cuts lines and bulk strings out of a stream that arrives in arbitrary pieces.
 *
 * <p>Each byte is looked at once. An unfinished item is carried over in a buffer that grows with
 * what has arrived, never with what the peer has announced.
 */
final class Scanner {
  static final int MAX_LINE_BYTES = 64 * 1024;
  static final long NOT_A_NUMBER = Long.MIN_VALUE;

  private static final byte[] EMPTY = {};

  private byte[] carry = EMPTY;
  private int carried;

  private byte[] line = EMPTY;
  private int lineStart;
  private int lineEnd;

  /**
   * Reads up to the next LF. If that is found, the line can be examined until the input changes.
   */
  boolean readLine(ByteBuffer in) {
    byte[] bytes = in.array();
    int start = in.arrayOffset() + in.position();
    int limit = in.arrayOffset() + in.limit();
    int end = start;
    while (end < limit && bytes[end] != '\n') {
      end++;
    }
    if (end == limit) {
      keep(in, end - start, Integer.MAX_VALUE);
      return false;
    }
    if (carried == 0) {
      line = bytes;
      lineStart = start;
      lineEnd = end;
      in.position(end + 1 - in.arrayOffset());
    } else {
      keep(in, end - start, Integer.MAX_VALUE);
      in.get();
      lineStart = 0;
      lineEnd = carried;
      line = takeCarry();
    }
    return true;
  }

  /** Whether the line just read, or the part of it that has arrived, is over the limit. */
  boolean lineTooLong(boolean complete) {
    return (complete ? lineEnd - lineStart : carried) > MAX_LINE_BYTES;
  }

  /** The first byte of the line, which for an empty line is its LF. */
  int lineType() {
    return lineStart < lineEnd ? line[lineStart] & 0xFF : '\n';
  }

  /** The line from the given byte on, without its ending. */
  String lineText(int skip) {
    int start = lineStart + skip;
    int end = lineEnd > start && line[lineEnd - 1] == '\r' ? lineEnd - 1 : lineEnd;
    return Text.of(line, start, end - start);
  }

  /** The length that a header such as {@code $12} gives, or {@link #NOT_A_NUMBER}. */
  long lineLength() {
    int at = lineStart + 1;
    int end = lineEnd - 1;
    if (at >= end || line[end] != '\r') {
      return NOT_A_NUMBER;
    }
    if (end - at > 18 || line[at] == '-' || line[at] == '0') {
      return Text.parseLong(lineText(1)).orElse(NOT_A_NUMBER);
    }
    long value = 0;
    for (; at < end; at++) {
      int digit = line[at] - '0';
      if (digit < 0 || digit > 9) {
        return NOT_A_NUMBER;
      }
      value = value * 10 + digit;
    }
    return value;
  }

  /** Reads a bulk string and, like Redis, skips the two bytes after it unseen. */
  byte @Nullable [] readBulk(ByteBuffer in, int length) {
    if (carried == 0 && in.remaining() >= length + 2) {
      int start = in.arrayOffset() + in.position();
      in.position(in.position() + length + 2);
      return Arrays.copyOfRange(in.array(), start, start + length);
    }
    if (carried < length) {
      keep(in, Math.min(in.remaining(), length - carried), length);
    }
    while (carried >= length && in.hasRemaining()) {
      in.get();
      if (++carried == length + 2) {
        return takeCarry();
      }
    }
    return null;
  }

  /** The memory held for an unfinished item. */
  int heldBytes() {
    return carry.length;
  }

  /** Lets go of the last line, which may be large. */
  void forgetLine() {
    line = EMPTY;
  }

  private void keep(ByteBuffer in, int count, int maxCapacity) {
    if (carried + count > carry.length) {
      long wanted = Math.max(carried + count, 2L * carry.length);
      carry = Arrays.copyOf(carry, (int) Math.min(wanted, maxCapacity));
    }
    in.get(carry, carried, count);
    carried += count;
  }

  private byte[] takeCarry() {
    byte[] taken = carry;
    carry = EMPTY;
    carried = 0;
    return taken;
  }
}
