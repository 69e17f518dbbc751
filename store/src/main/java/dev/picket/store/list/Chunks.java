package dev.picket.store.list;

import dev.picket.store.collection.Packed;
import dev.picket.store.keyspace.Footprint;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A double-ended queue of {@link Packed} arrays, each with the number of its elements. */
final class Chunks {
  /** Every write copies one chunk, so they are small. A longer element has one to itself. */
  private static final int MAX_BYTES = 1024;

  /** The list finds elements with a bit for each. */
  private static final int MAX_ELEMENTS = Long.SIZE;

  /** A ring whose length is a power of two. */
  private byte[][] ring = new byte[1][];

  private byte[] counts = new byte[1];
  private int head;
  private int size;
  private long chunkBytes;

  /** Whether one chunk may hold so much. */
  static boolean fits(long bytes, int elements) {
    return bytes <= MAX_BYTES && elements <= MAX_ELEMENTS;
  }

  int size() {
    return size;
  }

  /** The index of the chunk that is so many chunks away from an end. */
  int indexFrom(End end, int distance) {
    return end == End.LEFT ? distance : size - 1 - distance;
  }

  byte[] bytes(int index) {
    return ring[slot(index)];
  }

  int count(int index) {
    return counts[slot(index)];
  }

  void set(int index, byte[] bytes, int count) {
    chunkBytes += heapBytesOf(bytes) - heapBytesOf(ring[slot(index)]);
    ring[slot(index)] = bytes;
    counts[slot(index)] = (byte) count;
  }

  /** Adds one element at an end. */
  void push(End end, byte[] element) {
    int outer = indexFrom(end, 0);
    if (size > 0 && fits(bytes(outer).length + Packed.sizeOf(element), count(outer) + 1)) {
      int at = end == End.LEFT ? 0 : bytes(outer).length;
      set(outer, Packed.splice(bytes(outer), at, at, element), count(outer) + 1);
    } else {
      add(end, Packed.splice(Packed.EMPTY, 0, 0, element), 1);
    }
  }

  /** Adds elements at an end, to the chunk that is there if they fit. */
  void add(End end, byte[] bytes, int count) {
    if (count == 0) {
      return;
    }
    int outer = indexFrom(end, 0);
    if (size > 0 && fits((long) bytes(outer).length + bytes.length, count(outer) + count)) {
      byte[] joined = end == End.LEFT ? join(bytes, bytes(outer)) : join(bytes(outer), bytes);
      set(outer, joined, count(outer) + count);
      return;
    }
    if (size == ring.length) {
      resize(2 * size);
    }
    if (end == End.LEFT) {
      head = slot(-1);
    }
    size++;
    set(indexFrom(end, 0), bytes, count);
  }

  private static byte[] join(byte[] first, byte[] second) {
    byte[] joined = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, joined, first.length, second.length);
    return joined;
  }

  void drop(End end) {
    set(indexFrom(end, 0), Packed.EMPTY, 0);
    if (end == End.LEFT) {
      head = slot(1);
    }
    if (--size < ring.length / 4) {
      resize(ring.length / 2);
    }
  }

  /** Moves the chunk at an end to the facing end of another queue. */
  void setAside(End end, Chunks aside) {
    int outer = indexFrom(end, 0);
    aside.add(end.opposite(), bytes(outer), count(outer));
    drop(end);
  }

  /** Undoes {@link #setAside}, and joins the chunks that have become small. */
  void takeBack(End end, Chunks aside) {
    while (aside.size > 0) {
      aside.setAside(end.opposite(), this);
    }
  }

  Chunks copy() {
    Chunks copy = new Chunks();
    copy.ring = ring.clone();
    copy.counts = counts.clone();
    copy.head = head;
    copy.size = size;
    copy.chunkBytes = chunkBytes;
    return copy;
  }

  long heapBytes() {
    return Footprint.object(2, 2 * Integer.BYTES + Long.BYTES)
        + Footprint.references(ring.length)
        + Footprint.array(counts.length)
        + chunkBytes;
  }

  private static long heapBytesOf(byte @Nullable [] chunk) {
    return chunk == null || chunk.length == 0 ? 0 : Footprint.array(chunk.length);
  }

  private void resize(int capacity) {
    byte[][] newRing = new byte[capacity][];
    byte[] newCounts = new byte[capacity];
    for (int i = 0; i < size; i++) {
      newRing[i] = bytes(i);
      newCounts[i] = counts[slot(i)];
    }
    ring = newRing;
    counts = newCounts;
    head = 0;
  }

  private int slot(int index) {
    return (head + index) & (ring.length - 1);
  }
}
