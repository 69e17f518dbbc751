package dev.picket.store.keyspace;

import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The keys of one database. Flushing, swapping and loading replace whole tables, so a snapshot can
 * go on walking the old one. A table that is not in a keyspace yet may be filled on any thread.
 */
public final class Table {
  final Dict<Entry> entries = new Dict<>();
  final Deadlines deadlines = new Deadlines();
  private int generation;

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
    return entry;
  }

  void remove(Entry entry) {
    preserve(entry);
    entry.setExpiry(Database.NEVER, deadlines);
    entries.remove(entry);
  }

  void beginSnapshot(Deque<Snapshot.Item> items) {
    generation++;
    unsaved = items;
  }

  void endSnapshot() {
    unsaved = null;
  }

  /** Gives the entry to the running snapshot, once. It comes before every change to an entry. */
  void preserve(Entry entry) {
    if (unsaved != null && entry.generation != generation) {
      entry.generation = generation;
      if (entry.value() instanceof Value value) {
        value.lent = true;
      }
      unsaved.add(new Snapshot.Item(entry.key(), entry.value(), entry.expiresAtMillis()));
    }
  }
}
