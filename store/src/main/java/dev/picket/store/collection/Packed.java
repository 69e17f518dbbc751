package dev.picket.store.collection;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Strings laid end to end in one array, each after its length. An entry is named by its offset.
 *
 * <p>A packed array is never changed, only replaced. So it has no spare room, and copies of a value
 * can share it.
 */
public final class Packed {
  @SuppressWarnings("MutablePublicArray") // It has no element to change.
  public static final byte[] EMPTY = {};

  /** Whatever the settings say, no packed array takes more once it has this many bytes. */
  private static final int MAX_BYTES = 1 << 26;

  /** In place of a length, this says that the length follows in four bytes. */
  private static final int LONG_LENGTH = 0xFF;

  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  private Packed() {}

  public static boolean hasRoom(byte[] packed, long moreBytes) {
    return packed.length + moreBytes < MAX_BYTES;
  }

  /** Where the bytes of the entry begin. */
  public static int start(byte[] packed, int at) {
    return at + (packed[at] == (byte) LONG_LENGTH ? 1 + Integer.BYTES : 1);
  }

  /** Where the entry ends, and the next begins. */
  public static int next(byte[] packed, int at) {
    int length = packed[at] & 0xFF;
    return length == LONG_LENGTH
        ? at + 1 + Integer.BYTES + (int) INTS.get(packed, at + 1)
        : at + 1 + length;
  }

  /** The offset of the entry with this index. */
  public static int offsetOf(byte[] packed, int index) {
    int at = 0;
    for (int i = 0; i < index; i++) {
      at = next(packed, at);
    }
    return at;
  }

  public static byte[] read(byte[] packed, int at) {
    return Arrays.copyOfRange(packed, start(packed, at), next(packed, at));
  }

  public static boolean holds(byte[] packed, int at, byte[] bytes) {
    int start = start(packed, at);
    int end = next(packed, at);
    return end - start == bytes.length && Arrays.equals(packed, start, end, bytes, 0, bytes.length);
  }

  /** Among pairs of a name and a value, the offset of this name, or -1. */
  public static int findName(byte[] pairs, byte[] name) {
    for (int at = 0; at < pairs.length; at = nextPair(pairs, at)) {
      if (holds(pairs, at, name)) {
        return at;
      }
    }
    return -1;
  }

  public static int nextPair(byte[] pairs, int at) {
    return next(pairs, next(pairs, at));
  }

  /** What an entry takes, with its length. */
  public static long sizeOf(byte[] entry) {
    return entry.length + (entry.length < LONG_LENGTH ? 1L : 1L + Integer.BYTES);
  }

  /** An array with these entries in place of those between the two offsets. */
  public static byte[] splice(byte[] packed, int from, int to, byte[]... entries) {
    int length = packed.length - (to - from);
    for (byte[] entry : entries) {
      length += Math.toIntExact(sizeOf(entry));
    }
    byte[] result = new byte[length];
    System.arraycopy(packed, 0, result, 0, from);
    int at = from;
    for (byte[] entry : entries) {
      result[at++] = (byte) Math.min(entry.length, LONG_LENGTH);
      if (entry.length >= LONG_LENGTH) {
        INTS.set(result, at, entry.length);
        at += Integer.BYTES;
      }
      System.arraycopy(entry, 0, result, at, entry.length);
      at += entry.length;
    }
    System.arraycopy(packed, to, result, at, packed.length - to);
    return result;
  }
}
