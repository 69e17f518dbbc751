package dev.picket.store.keyspace;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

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

  /**
   * The array that begins with the content of a string value, without a copy. It may be longer than
   * the content. It must not be changed, or kept beyond the command.
   */
  public static byte[] storageOf(Object value) {
    return value instanceof byte[] plain ? plain : Database.as(value, GrowingString.class).bytes;
  }

  public static byte[] slice(Object value, int from, int to) {
    return Arrays.copyOfRange(storageOf(value), from, to);
  }

  /** The string to change, and then to report to {@link Database#edited}, for what a key holds. */
  public static GrowingString edit(Database db, byte[] key, @Nullable Object found) {
    return found instanceof byte[] plain
        ? new GrowingString(plain)
        : db.edit(key, GrowingString.class, () -> new GrowingString(new byte[0]));
  }

  /** Pads it with zeros to at least this length, and returns its storage for changing. */
  public byte[] reach(int end) {
    if (end > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.addExact(end, Math.min(length / 2, MAX_SPARE_BYTES)));
    }
    length = Math.max(length, end);
    return bytes;
  }

  /** Overwrites from the offset on. A gap before it reads as zeros. */
  public void write(int offset, byte[] part) {
    System.arraycopy(part, 0, reach(Math.addExact(offset, part.length)), offset, part.length);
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
