package dev.picket.store.bitmap;

import dev.picket.store.keyspace.GrowingString;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/** A string seen as bits, of which number 0 is the highest of the first byte. It copies nothing. */
final class Bitmap {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
  private static final Bitmap EMPTY = new Bitmap(new byte[0], 0);

  final byte[] bytes;
  final int length;

  Bitmap(byte[] bytes, int length) {
    this.bytes = bytes;
    this.length = length;
  }

  /** What a key holds, for reading, or WRONGTYPE. */
  static Bitmap of(@Nullable Object value) {
    return value == null
        ? EMPTY
        : new Bitmap(GrowingString.storageOf(value), GrowingString.lengthOf(value));
  }

  /** Beyond the end every bit is 0. */
  int get(long bit) {
    return bit >> 3 < length ? (bytes[(int) (bit >> 3)] >> (7 - (bit & 7))) & 1 : 0;
  }

  /** So many bits as an unsigned number, the highest first. */
  long get(long from, int width) {
    long value = 0;
    for (int i = 0; i < width; i++) {
      value = (value << 1) | get(from + i);
    }
    return value;
  }

  /** Writes the lowest bits of the value, which must all lie within the string. */
  void set(long from, int width, long value) {
    for (int i = 0; i < width; i++) {
      int index = (int) ((from + i) >> 3);
      int mask = 0x80 >> ((from + i) & 7);
      boolean on = ((value >>> (width - 1 - i)) & 1) != 0;
      bytes[index] = (byte) (on ? bytes[index] | mask : bytes[index] & ~mask);
    }
  }

  /** Counts the ones from a bit up to, but without, another. */
  long count(long from, long to) {
    long ones = 0;
    long at = from;
    for (; at < to && (at & 7) != 0; at++) {
      ones += get(at);
    }
    for (; to - at >= Long.SIZE; at += Long.SIZE) {
      ones += Long.bitCount(wordAt(at));
    }
    for (; at < to; at++) {
      ones += get(at);
    }
    return ones;
  }

  /** The first place of a 0 or a 1 from a bit up to, but without, another, or -1. */
  long find(int wanted, long from, long to) {
    long without = wanted == 0 ? -1 : 0;
    long at = from;
    while (at < to) {
      if ((at & 7) == 0 && to - at >= Long.SIZE && wordAt(at) == without) {
        at += Long.SIZE;
      } else if (get(at) == wanted) {
        return at;
      } else {
        at++;
      }
    }
    return -1;
  }

  private long wordAt(long bit) {
    return (long) WORDS.get(bytes, (int) (bit >> 3));
  }
}
