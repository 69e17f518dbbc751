package dev.picket.store.hll;

import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.GrowingString;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * One command's hold on a key's HyperLogLog, which is a string: {@code HYLL}, the form, three
 * unused bytes, the last count with its highest bit set if that is stale, and the registers.
 *
 * <p>A dense one is changed in place. A sparse one is replaced, and only by {@link #save}, so that
 * damage which shows halfway through a command leaves the key as it was.
 */
final class Sketch {
  static final int HEADER_BYTES = 16;

  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final byte[] MAGIC = Text.bytes("HYLL");
  private static final int FORM_AT = 4;
  private static final int COUNT_AT = 8;
  private static final byte DENSE = 0;
  private static final byte SPARSE = 1;

  private final Database db;
  private final byte[] key;
  private final boolean stored;
  private Object value;
  private byte[] bytes;
  private boolean writable;

  /** What the key holds, or an empty one, or WRONGTYPE. */
  Sketch(Database db, byte[] key) {
    this.db = db;
    this.key = key;
    Object found = db.find(key);
    stored = found != null;
    value = found == null ? empty() : found;
    bytes = GrowingString.storageOf(value);
    int length = GrowingString.lengthOf(value);
    if (length < HEADER_BYTES
        || !Arrays.equals(bytes, 0, MAGIC.length, MAGIC, 0, MAGIC.length)
        || (bytes[FORM_AT] == DENSE ? length != Dense.BYTES : bytes[FORM_AT] != SPARSE)) {
      throw new CommandException("WRONGTYPE Key is not a valid HyperLogLog string value.");
    }
    if (bytes[FORM_AT] == SPARSE) {
      bytes = GrowingString.bytesOf(value);
    }
  }

  private static byte[] empty() {
    byte[] bytes = Sparse.empty();
    System.arraycopy(MAGIC, 0, bytes, 0, MAGIC.length);
    bytes[FORM_AT] = SPARSE;
    return bytes;
  }

  boolean isStored() {
    return stored;
  }

  boolean isDense() {
    return bytes[FORM_AT] == DENSE;
  }

  /** Negative if it is stale. */
  long cachedCount() {
    return (long) WORDS.get(bytes, COUNT_AT);
  }

  /** Raises each of the ranks to that of its register, and returns them. */
  byte[] mergeInto(byte[] ranks) {
    if (isDense()) {
      Dense.mergeInto(ranks, bytes);
    } else {
      Sparse.mergeInto(ranks, bytes);
    }
    return ranks;
  }

  /** Returns false if the register has at least that rank already. */
  boolean raise(int index, int rank, long maxSparseBytes) {
    if (!isDense()) {
      byte[] raised = Sparse.raised(bytes, index, rank, maxSparseBytes);
      if (raised == bytes) {
        return false;
      }
      if (raised != null) {
        replaceWith(raised);
        return true;
      }
      makeDense();
    }
    if (Dense.get(bytes, index) >= rank) {
      return false;
    }
    Dense.set(writableBytes(), index, rank);
    return true;
  }

  void makeDense() {
    if (!isDense()) {
      byte[] ranks = mergeInto(new byte[Registers.COUNT]);
      byte[] dense = new byte[Dense.BYTES];
      System.arraycopy(bytes, 0, dense, 0, HEADER_BYTES);
      dense[FORM_AT] = DENSE;
      for (int index = 0; index < ranks.length; index++) {
        Dense.set(dense, index, ranks[index]);
      }
      replaceWith(dense);
    }
  }

  /** Stores it after a change to its registers. */
  void save() {
    saveWithCount(cachedCount() | Long.MIN_VALUE);
  }

  void saveWithCount(long count) {
    WORDS.set(writableBytes(), COUNT_AT, count);
    db.edited(key, value);
  }

  private void replaceWith(byte[] own) {
    value = own;
    bytes = own;
    writable = true;
  }

  private byte[] writableBytes() {
    if (!writable && isDense()) {
      GrowingString string = GrowingString.edit(db, key, value);
      value = string;
      bytes = string.reach(Dense.BYTES);
      writable = true;
    } else if (!writable) {
      replaceWith(bytes.clone());
    }
    return bytes;
  }
}
