package dev.picket.store.tracking;

import dev.picket.store.keyspace.Dict;
import java.util.Arrays;
import java.util.function.LongPredicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Which clients may have cached which keys. As in Redis, a name stands for all databases. */
final class ReadKeys {
  /** About what a key takes beside its name and its readers. */
  private static final int KEY_BYTES = 88;

  /** A key, and the ids of its readers in rising order. */
  static final class Readers extends Dict.Node {
    private long[] ids = new long[1];
    private int count;

    private Readers(byte[] key) {
      super(key);
    }

    long[] ids() {
      return Arrays.copyOf(ids, count);
    }

    private long heapBytes() {
      return KEY_BYTES + key().length + (long) Long.BYTES * ids.length;
    }
  }

  private final LongPredicate connected;
  private Dict<Readers> byKey = new Dict<>();
  private long items;
  private long heapBytes;

  ReadKeys(LongPredicate connected) {
    this.connected = connected;
  }

  int size() {
    return byKey.size();
  }

  /** The pairs of a key and a reader. */
  long items() {
    return items;
  }

  long heapBytes() {
    return heapBytes;
  }

  void add(byte[] key, long id) {
    Readers readers = byKey.find(key);
    if (readers == null) {
      readers = new Readers(key);
      byKey.add(readers);
    } else if (Arrays.binarySearch(readers.ids, 0, readers.count, id) >= 0) {
      return;
    } else {
      count(readers, -1);
    }
    if (readers.count == readers.ids.length) {
      // Those who have left go now, or a key that never changes would collect them for ever.
      long[] present = Arrays.stream(readers.ids).filter(connected).toArray();
      readers.count = present.length;
      readers.ids = Arrays.copyOf(present, 2 * present.length + 1);
    }
    int at = -1 - Arrays.binarySearch(readers.ids, 0, readers.count, id);
    System.arraycopy(readers.ids, at, readers.ids, at + 1, readers.count++ - at);
    readers.ids[at] = id;
    count(readers, 1);
  }

  /** Forgets the key, and returns who had read it. */
  @Nullable Readers take(byte[] key) {
    Readers readers = byKey.find(key);
    if (readers != null) {
      byKey.remove(readers);
      count(readers, -1);
    }
    return readers;
  }

  /** There must be one. */
  byte[] anyKey(RandomGenerator random) {
    return byKey.random(random).key();
  }

  void clear() {
    if (size() > 0) {
      byKey = new Dict<>();
      items = 0;
      heapBytes = 0;
    }
  }

  private void count(Readers readers, int sign) {
    items += (long) sign * readers.count;
    heapBytes += sign * readers.heapBytes();
  }
}
