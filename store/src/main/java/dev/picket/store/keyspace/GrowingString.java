package dev.picket.store.keyspace;

import java.util.Arrays;

/** A string that has been changed in place, with room to grow so that appending stays cheap. */
public final class GrowingString extends Value {
  private static final int MAX_SPARE_BYTES = 64 << 20;

  private byte[] bytes;
  private int length;

  public GrowingString(byte[] content) {
    this.bytes = content.clone();
    this.length = content.length;
  }

  public static boolean isString(Object value) {
    return value instanceof byte[] || value instanceof GrowingString;
  }

  /** The content of a string value of either kind, or WRONGTYPE. It must not be changed. */
  public static byte[] bytesOf(Object value) {
    return value instanceof byte[] plain ? plain : slice(value, 0, lengthOf(value));
  }

  public static int lengthOf(Object value) {
    return value instanceof byte[] plain
        ? plain.length
        : Database.as(value, GrowingString.class).length;
  }

  public static byte[] slice(Object value, int from, int to) {
    return Arrays.copyOfRange(
        value instanceof byte[] plain ? plain : Database.as(value, GrowingString.class).bytes,
        from,
        to);
  }

  /** Overwrites from the offset on. A gap before it reads as zeros. */
  public void write(int offset, byte[] part) {
    int end = Math.addExact(offset, part.length);
    if (end > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.addExact(end, Math.min(length / 2, MAX_SPARE_BYTES)));
    }
    System.arraycopy(part, 0, bytes, offset, part.length);
    length = Math.max(length, end);
  }

  @Override
  public String type() {
    return "string";
  }

  @Override
  public String encoding() {
    return "raw";
  }

  @Override
  public boolean isEmpty() {
    return false;
  }

  @Override
  public Value copy() {
    return new GrowingString(bytesOf(this));
  }

  @Override
  public long heapBytes() {
    return shellBytes(1, Integer.BYTES) + Footprint.array(bytes.length);
  }
}
