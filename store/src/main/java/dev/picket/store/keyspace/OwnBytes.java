package dev.picket.store.keyspace;

import java.util.Arrays;

/**
 * A short string is stored in an array that only its holder has, and is copied on the way in and
 * out. A new value of a similar length can then be written over it. That spares the collector its
 * costliest work: an old object that points to a young one.
 *
 * <p>The holder notes whether the array is padded, that is, longer than the value. If so, the last
 * byte gives the value's length.
 */
public final class OwnBytes {
  private static final int MAX_LENGTH = 128;

  /** The JVM rounds an array's size up to this anyway. */
  private static final int ALIGNMENT = 8;

  private OwnBytes() {}

  /** The array to store for a value. */
  public static byte[] wrap(byte[] value) {
    return value.length > MAX_LENGTH
        ? value
        : noteLength(Arrays.copyOf(value, (value.length + ALIGNMENT - 1) & -ALIGNMENT), value);
  }

  /** The value to hand out for a stored array. */
  public static byte[] unwrap(byte[] stored, boolean padded) {
    return stored.length > MAX_LENGTH
        ? stored
        : Arrays.copyOf(stored, padded ? stored[stored.length - 1] : stored.length);
  }

  /** Returns false, having done nothing, if the value does not fit or would waste too much. */
  public static boolean overwrite(byte[] stored, byte[] value) {
    boolean fits =
        stored.length <= MAX_LENGTH
            && value.length <= stored.length
            && stored.length <= 2 * (value.length + ALIGNMENT);
    if (fits) {
      System.arraycopy(value, 0, stored, 0, value.length);
      noteLength(stored, value);
    }
    return fits;
  }

  private static byte[] noteLength(byte[] stored, byte[] value) {
    if (value.length < stored.length) {
      stored[stored.length - 1] = (byte) value.length;
    }
    return stored;
  }
}
