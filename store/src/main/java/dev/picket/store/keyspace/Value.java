package dev.picket.store.keyspace;

import org.jspecify.annotations.Nullable;

/**
 * A value that commands change in place. The other kind is a plain {@code byte[]}: a string that is
 * never changed once anyone else has seen it: see {@link OwnBytes}. The same holds for every {@code
 * byte[]} inside a collection.
 *
 * <p>A snapshot's thread reads values while the loop does, so reading must change nothing.
 */
public abstract class Value {
  /** Set while a snapshot needs this object as it is. A write then goes to a copy. */
  volatile boolean lent;

  /** What its table counts for it, in unsigned words of 8 bytes, or 0 before it is stored. */
  int chargedWords;

  /** What TYPE answers. */
  public abstract String type();

  /** What OBJECT ENCODING answers. */
  public abstract String encoding();

  /** Whether it is a collection with nothing left in it, whose key must go. */
  public abstract boolean isEmpty();

  /** A value that is equal now, and that changes to this one do not reach. */
  public abstract Value copy();

  /**
   * How much of the heap it takes, with all that it holds: see {@link Footprint}. It is asked after
   * every change, so it must not take time in proportion to the size.
   */
  public abstract long heapBytes();

  /** The object of a value whose own class has so many references, and so many other bytes. */
  protected static long shellBytes(int references, int otherBytes) {
    return Footprint.object(references, otherBytes + Integer.BYTES + 1);
  }

  public static String typeOf(Object value) {
    return value instanceof Value own ? own.type() : "string";
  }

  /** The table in which a command's second argument is looked up, if there is one. */
  protected @Nullable Dict<?> memberTable() {
    return null;
  }
}
