package dev.picket.store.keyspace;

import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The keys of one database. Flushing, swapping and loading replace whole tables, so a snapshot can
 * go on walking the old one. A table that is not in a keyspace yet may be filled on any thread.
 */
public final class Table {
  private static final long EMPTY_BYTES = new Dict<>().heapBytes(0);
  private static final long KEY_BYTES = Entry.BYTES + Footprint.REFERENCE_BYTES;
  private static final long EXPIRY_BYTES = Entry.Deadline.BYTES + Footprint.REFERENCE_BYTES;
  private static final long MAX_CHARGED_WORDS = 0xFFFF_FFFFL;

  final Dict<Entry> entries = new Dict<>();
  final Deadlines deadlines = new Deadlines();

  /** The usage stamp of the keys that were loaded and have not been used since. */
  int arrival;

  private long contentBytes;
  private int generation;

  /** How many generations an entry can be behind, since snapshots may end before they reach it. */
  private int lag;

  /** What a running snapshot has been given and has not taken yet; null once it has all. */
  private @Nullable Deque<Snapshot.Item> unsaved;

  /**
   * Adds a key from a file. Returns false if it is there already.
   *
   * @param expiresAtMillis Unix time, or {@link Database#NEVER}
   */
  public boolean restore(byte[] key, Object value, long expiresAtMillis) {
    if (entries.find(key) != null) {
      return false;
    }
    add(key, value).setExpiry(expiresAtMillis, deadlines);
    return true;
  }

  Entry add(byte[] key, Object value) {
    Entry entry = new Entry(key, value, generation);
    entries.add(entry);
    contentBytes += Footprint.array(key.length) + charge(value);
    return entry;
  }

  void remove(Entry entry) {
    preserve(entry);
    entry.setExpiry(Database.NEVER, deadlines);
    entries.remove(entry);
    contentBytes -= Footprint.array(entry.key().length) + charge(entry.stored());
  }

  /** Gives the entry another value, or measures the same one again after a change. */
  void setValue(Entry entry, Object value) {
    contentBytes -= charge(entry.stored());
    if (value == entry.stored() && value instanceof Value changed) {
      changed.chargedWords = 0;
    }
    entry.setValue(value);
    contentBytes += charge(entry.stored());
  }

  /** It is remembered, so that what is taken off for a value is what was added for it. */
  private static long charge(Object value) {
    if (!(value instanceof Value own)) {
      return Footprint.array(((byte[]) value).length);
    }
    if (own.chargedWords == 0) {
      own.chargedWords = (int) Math.min(own.heapBytes() / Long.BYTES, MAX_CHARGED_WORDS);
    }
    return Integer.toUnsignedLong(own.chargedWords) * Long.BYTES;
  }

  /** What it takes of the heap beside the names and the values. */
  long overheadBytes() {
    return EMPTY_BYTES + entries.size() * KEY_BYTES + deadlines.size() * EXPIRY_BYTES;
  }

  long heapBytes() {
    return overheadBytes() + contentBytes;
  }

  static long heapBytesOf(Entry entry) {
    return KEY_BYTES
        + Footprint.array(entry.key().length)
        + charge(entry.stored())
        + (entry.expiresAtMillis() == Database.NEVER ? 0 : EXPIRY_BYTES);
  }

  void beginSnapshot(Deque<Snapshot.Item> items) {
    if (lag == Entry.GENERATIONS - 1) {
      // After so many abandoned snapshots in a row, the oldest mark would pass for the next.
      entries.forEach(entry -> entry.setGeneration(generation));
      lag = 0;
    }
    lag++;
    generation = (generation + 1) % Entry.GENERATIONS;
    unsaved = items;
  }

  void endSnapshot(boolean reachedAll) {
    if (reachedAll) {
      lag = 0;
    }
    unsaved = null;
  }

  /** Gives the entry to the running snapshot, once. It comes before every change to an entry. */
  void preserve(Entry entry) {
    if (unsaved != null && entry.generation() != generation) {
      entry.setGeneration(generation);
      if (entry.stored() instanceof Value value) {
        value.lent = true;
      }
      unsaved.add(new Snapshot.Item(entry.key(), entry.value(), entry.expiresAtMillis()));
    }
  }
}
