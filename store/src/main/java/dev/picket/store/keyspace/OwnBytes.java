package dev.picket.store.keyspace;

/**
 * A short string is stored in an array that only its holder has, and is copied on the way in and
 * out. A new value of the same length can then be written over it. That spares the collector its
 * costliest work: an old object that points to a young one.
 */
public final class OwnBytes {
  private static final int MAX_LENGTH = 128;

  private OwnBytes() {}

  /** What to store for a value, or to hand out for one that is stored. */
  public static byte[] copyIfShort(byte[] value) {
    return value.length <= MAX_LENGTH ? value.clone() : value;
  }

  /** Returns false, having done nothing, if the value needs an array of its own. */
  public static boolean overwrite(byte[] stored, byte[] value) {
    boolean fits = value.length <= MAX_LENGTH && value.length == stored.length;
    if (fits) {
      System.arraycopy(value, 0, stored, 0, value.length);
    }
    return fits;
  }
}
