package dev.picket.store.list;

import dev.picket.store.collection.Packed;
import dev.picket.store.keyspace.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** A list, in {@link Chunks}. An operation costs in proportion to its distance from an end. */
public final class ListValue extends Value {
  /** Where an element is: its chunk, and its index there. */
  private record Place(int chunk, int element) {}

  private final Chunks chunks;
  private int size;

  public ListValue() {
    this(new Chunks(), 0);
  }

  private ListValue(Chunks chunks, int size) {
    this.chunks = chunks;
    this.size = size;
  }

  public int size() {
    return size;
  }

  /** Adds at the right. */
  public void add(byte[] element) {
    push(End.RIGHT, element);
  }

  void push(End end, byte[] element) {
    size = Math.incrementExact(size);
    chunks.push(end, element);
  }

  byte[] pop(End end) {
    byte[] element = get(end == End.LEFT ? 0 : size - 1);
    discard(end, 1);
    return element;
  }

  /** Removes so many elements at an end. */
  void discard(End end, int count) {
    size -= count;
    for (int left = count; left > 0; ) {
      int outer = chunks.indexFrom(end, 0);
      int kept = chunks.count(outer) - left;
      left -= chunks.count(outer);
      if (kept > 0) {
        byte[] bytes = chunks.bytes(outer);
        chunks.set(
            outer,
            end == End.LEFT
                ? Packed.splice(bytes, 0, Packed.offsetOf(bytes, chunks.count(outer) - kept))
                : Arrays.copyOf(bytes, Packed.offsetOf(bytes, kept)),
            kept);
      } else {
        chunks.drop(end);
      }
    }
  }

  byte[] get(int index) {
    Place place = locate(index);
    byte[] bytes = chunks.bytes(place.chunk);
    return Packed.read(bytes, Packed.offsetOf(bytes, place.element));
  }

  void set(int index, byte[] element) {
    replace(index, 1, element);
  }

  /** Adds an element so that it has this index. */
  void insert(int index, byte[] element) {
    if (index == size) {
      add(element);
    } else {
      replace(index, 0, element);
    }
  }

  private void replace(int index, int replaced, byte[] element) {
    Place place = locate(index);
    byte[] bytes = chunks.bytes(place.chunk);
    int count = chunks.count(place.chunk) + 1 - replaced;
    int from = Packed.offsetOf(bytes, place.element);
    int to = replaced == 0 ? from : Packed.next(bytes, from);
    size = Math.addExact(size, 1 - replaced);
    if (count == 1 || Chunks.fits((long) bytes.length - (to - from) + element.length, count)) {
      chunks.set(place.chunk, Packed.splice(bytes, from, to, element), count);
      return;
    }
    End end = place.chunk < chunks.size() / 2 ? End.LEFT : End.RIGHT;
    Chunks aside = new Chunks();
    for (int outside = chunks.indexFrom(end, place.chunk); outside > 0; outside--) {
      chunks.setAside(end, aside);
    }
    chunks.drop(end);
    Chunks left = end == End.LEFT ? aside : chunks;
    Chunks right = end == End.LEFT ? chunks : aside;
    left.add(End.RIGHT, Arrays.copyOf(bytes, from), place.element);
    left.push(End.RIGHT, element);
    right.add(End.LEFT, Packed.splice(bytes, 0, to), count - place.element - 1);
    chunks.takeBack(end, aside);
  }

  /** Removes up to so many equal elements, those nearest to an end first, and counts them. */
  int remove(byte[] element, End end, long limit) {
    int removed = 0;
    Chunks aside = new Chunks();
    while (removed < limit && chunks.size() > 0) {
      int outer = chunks.indexFrom(end, 0);
      byte[] bytes = chunks.bytes(outer);
      int count = chunks.count(outer);
      for (long found = matches(bytes, element); found != 0 && removed < limit; removed++) {
        int index = nearest(found, end);
        int at = Packed.offsetOf(bytes, index);
        bytes = Packed.splice(bytes, at, Packed.next(bytes, at));
        found = end == End.LEFT ? (found ^ (1L << index)) >>> 1 : found ^ (1L << index);
        count--;
      }
      chunks.set(outer, bytes, count);
      chunks.setAside(end, aside);
    }
    chunks.takeBack(end, aside);
    size -= removed;
    return removed;
  }

  /**
   * The indexes of equal elements, those nearest to an end first.
   *
   * @param within how many elements to look at
   * @param skipped how many equal ones to pass over
   */
  List<Integer> find(byte[] element, End end, long within, long skipped, long limit) {
    List<Integer> indexes = new ArrayList<>();
    int passed = 0;
    int matched = 0;
    for (int distance = 0; passed < Math.min(size, within) && indexes.size() < limit; distance++) {
      int chunk = chunks.indexFrom(end, distance);
      int first = end == End.LEFT ? passed : size - passed - chunks.count(chunk);
      long found = matches(chunks.bytes(chunk), element);
      while (found != 0 && indexes.size() < limit) {
        int nearest = nearest(found, end);
        int index = first + nearest;
        if ((end == End.LEFT ? index : size - 1 - index) < within && matched++ >= skipped) {
          indexes.add(index);
        }
        found ^= 1L << nearest;
      }
      passed += chunks.count(chunk);
    }
    return indexes;
  }

  /** A bit for each element of the chunk that is equal to this one. */
  private static long matches(byte[] chunk, byte[] element) {
    long found = 0;
    for (int at = 0, index = 0; at < chunk.length; at = Packed.next(chunk, at), index++) {
      if (Packed.holds(chunk, at, element)) {
        found |= 1L << index;
      }
    }
    return found;
  }

  private static int nearest(long matches, End end) {
    return end == End.LEFT
        ? Long.numberOfTrailingZeros(matches)
        : Long.SIZE - 1 - Long.numberOfLeadingZeros(matches);
  }

  /** Visits the elements from left to right. */
  public void forEach(Consumer<byte[]> visitor) {
    forEach(0, size, visitor);
  }

  /** Visits the elements from one index up to, but without, another. */
  public void forEach(int from, int to, Consumer<byte[]> visitor) {
    if (from >= to) {
      return;
    }
    Place place = locate(from);
    int chunk = place.chunk;
    byte[] bytes = chunks.bytes(chunk);
    int at = Packed.offsetOf(bytes, place.element);
    for (int index = from; index < to; index++) {
      if (at == bytes.length) {
        bytes = chunks.bytes(++chunk);
        at = 0;
      }
      visitor.accept(Packed.read(bytes, at));
      at = Packed.next(bytes, at);
    }
  }

  private Place locate(int index) {
    if (index < size / 2) {
      int chunk = 0;
      int element = index;
      while (element >= chunks.count(chunk)) {
        element -= chunks.count(chunk++);
      }
      return new Place(chunk, element);
    }
    int chunk = chunks.size();
    int element = index - size;
    while (element < 0) {
      element += chunks.count(--chunk);
    }
    return new Place(chunk, element);
  }

  @Override
  public String type() {
    return "list";
  }

  @Override
  public String encoding() {
    return "quicklist";
  }

  @Override
  public boolean isEmpty() {
    return size == 0;
  }

  @Override
  public ListValue copy() {
    return new ListValue(chunks.copy(), size);
  }

  @Override
  public long heapBytes() {
    return shellBytes(1, Integer.BYTES) + chunks.heapBytes();
  }
}
