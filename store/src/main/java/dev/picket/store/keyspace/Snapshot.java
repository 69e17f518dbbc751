package dev.picket.store.keyspace;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The data as it was at one instant, handed out in slices while commands go on.
 *
 * <p>Nothing is encoded on the loop. A slice holds the live values themselves, and a write to one
 * that is still out goes to a copy, so any thread may read a slice until it calls {@link
 * Slice#giveBack}. The memory needed is the old values of the keys written meanwhile.
 */
public final class Snapshot {
  private static final int SLICE_KEYS = 2048;

  /**
   * One key.
   *
   * @param value a {@code byte[]} or a {@link Value}
   * @param expiresAtMillis Unix time, or {@link Database#NEVER}
   */
  @SuppressWarnings("ArrayRecordComponent") // Keys are bytes, and items are never compared.
  public record Item(byte[] key, Object value, long expiresAtMillis) {}

  /** Some keys of a database that had {@code keys} in all, of which {@code expiring} expire. */
  public record Slice(int database, int keys, int expiring, List<Item> items) {
    /** Says that the values have been read for the last time. */
    public void giveBack() {
      for (Item item : items) {
        if (item.value instanceof Value value) {
          value.lent = false;
        }
      }
    }
  }

  private record Part(int database, int keys, int expiring, Table table, Deque<Item> items) {}

  private final Deque<Part> parts = new ArrayDeque<>();
  private final Runnable onClose;
  private long cursor;
  private boolean walked;
  private boolean closed;

  Snapshot(List<Table> tables, Runnable onClose) {
    this.onClose = onClose;
    for (int database = 0; database < tables.size(); database++) {
      Table table = tables.get(database);
      if (table.entries.size() > 0) {
        Part part =
            new Part(
                database, table.entries.size(), table.deadlines.size(), table, new ArrayDeque<>());
        table.beginSnapshot(part.items);
        parts.add(part);
      }
    }
  }

  /** The next slice, which may be empty, or null at the end. Call it on the loop. */
  public @Nullable Slice next() {
    Part part = parts.peek();
    if (part == null) {
      return null;
    }
    for (int buckets = 0;
        !walked && buckets < SLICE_KEYS && part.items.size() < SLICE_KEYS;
        buckets++) {
      cursor = part.table.entries.scan(cursor, part.table::preserve);
      walked = cursor == 0;
    }
    List<Item> items = new ArrayList<>();
    while (items.size() < SLICE_KEYS && !part.items.isEmpty()) {
      items.add(part.items.remove());
    }
    if (walked && part.items.isEmpty()) {
      parts.remove().table.endSnapshot(true);
      walked = false;
    }
    return new Slice(part.database, part.keys, part.expiring, items);
  }

  /**
   * Ends or abandons the snapshot, so that another can begin. Call it on the loop, and only when no
   * other thread will read or give back a slice any more.
   */
  public void close() {
    if (!closed) {
      closed = true;
      parts.forEach(part -> part.table.endSnapshot(false));
      parts.clear();
      onClose.run();
    }
  }
}
