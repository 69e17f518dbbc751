package dev.picket.store.keyspace;

import dev.picket.resp.server.CommandException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** All the databases. It belongs to the loop. */
public final class Keyspace {
  /** Hears of changes as they are made. */
  public interface Observer {
    /** A command has made a key that was not there. {@link #changed} follows. */
    default void added(Database database, byte[] key) {}

    /** A command has tried to read a key that is not there. */
    default void missed(Database database, byte[] key) {}

    /** A command has set, changed or removed the key. */
    void changed(Database database, byte[] key);

    /** The key was removed because its time had passed. */
    void expired(Database database, byte[] key);

    /** The key was removed to make room. No command is running. */
    void evicted(Database database, byte[] key);

    /** A command has put other keys in place of all that the database had. */
    void replaced(Database database, Predicate<byte[]> hadKey);
  }

  private final List<Database> databases = new ArrayList<>();
  private final LongSupplier wallClockMillis;
  final Observer observer;
  final Usage usage = new Usage();
  Expiring expiring = Expiring.DELETE;
  boolean countingHits;
  long hits;
  long misses;
  long expiredKeys;
  long heapBytes;

  /** So that a command which reads a key and then writes it counts as one use. */
  @Nullable Entry lastCounted;

  private long nowMillis;
  private boolean snapshotting;

  public Keyspace(int count, LongSupplier wallClockMillis, Observer observer) {
    this.wallClockMillis = wallClockMillis;
    this.observer = observer;
    for (int index = 0; index < count; index++) {
      databases.add(new Database(this, index));
    }
  }

  public List<Database> databases() {
    return Collections.unmodifiableList(databases);
  }

  /** The database that a client names by number. */
  public Database database(long index) {
    if (index < 0 || index >= databases.size()) {
      throw new CommandException("ERR DB index is out of range");
    }
    return databases.get((int) index);
  }

  /** Lets time move on. It stands still in between, so no key expires in mid-transaction. */
  public void advanceClock() {
    nowMillis = 0;
  }

  /** Unix time. */
  public long nowMillis() {
    if (nowMillis == 0) {
      nowMillis = wallClockMillis.getAsLong();
    }
    return nowMillis;
  }

  /** Sets how the lookups that follow treat expired keys, and whether they count as reads. */
  public void beginCommand(Expiring expiring, boolean reads) {
    this.expiring = expiring;
    this.countingHits = reads;
    lastCounted = null;
  }

  /** Sets whether the lookups that follow count as hits and misses. */
  public void countReads(boolean reads) {
    countingHits = reads;
  }

  /** Whether a key given this expiry should be deleted instead. Replays leave that to a DEL. */
  public boolean isOver(long expiresAtMillis) {
    return expiring != Expiring.IGNORE && expiresAtMillis <= nowMillis();
  }

  public void swap(Database first, Database second) {
    Table table = first.table;
    first.replaceTable(second.table);
    second.replaceTable(table);
  }

  /** Puts loaded data, one table for each database, in place of all that there is. */
  public void replaceAll(List<Table> tables) {
    for (Database database : databases) {
      Table table = tables.get(database.index());
      table.arrival = usage.fresh();
      database.replaceTable(table);
    }
  }

  public boolean isSnapshotting() {
    return snapshotting;
  }

  /** Begins a snapshot of this instant. There is one at a time. */
  public Snapshot snapshot() {
    if (snapshotting) {
      throw new IllegalStateException("a snapshot is running");
    }
    snapshotting = true;
    return new Snapshot(
        databases.stream().map(database -> database.table).toList(), () -> snapshotting = false);
  }

  /** What the data takes of the heap, without the old values that a snapshot holds. */
  public long heapBytes() {
    return heapBytes;
  }

  public Usage usage() {
    return usage;
  }

  public long hits() {
    return hits;
  }

  public long misses() {
    return misses;
  }

  public long expiredKeys() {
    return expiredKeys;
  }

  public void resetCounters() {
    hits = 0;
    misses = 0;
    expiredKeys = 0;
  }
}
