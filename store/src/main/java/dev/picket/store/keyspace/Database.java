package dev.picket.store.keyspace;

import dev.picket.resp.server.CommandException;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * One numbered database, as commands see it. A value is a {@code byte[]} or a {@link Value}.
 *
 * <p>To change a value in place, get it from {@link #edit} and then report it to {@link #edited}.
 * One from {@link #find} or {@link #read} must not be changed, since a snapshot may be reading it.
 */
public final class Database {
  /** The expiry of a key that has none. */
  public static final long NEVER = -1;

  private static final int RANDOM_KEY_TRIES = 100;

  private final Keyspace keyspace;
  private final int index;
  Table table = new Table();
  private long chargedBytes;

  /** A command that reads a key and then writes it passes the same array, and so finds it once. */
  private byte @Nullable [] lastKey;

  private @Nullable Entry lastFound;

  Database(Keyspace keyspace, int index) {
    this.keyspace = keyspace;
    this.index = index;
    account();
  }

  public int index() {
    return index;
  }

  /** Counts keys that have expired but are not deleted yet, as Redis does. */
  public int size() {
    return table.entries.size();
  }

  public int expiringKeys() {
    return table.deadlines.size();
  }

  public long averageTtlMillis() {
    return table.deadlines.averageTtlMillis(keyspace.nowMillis());
  }

  /** What it takes of the heap beside the names and the values. */
  public long overheadBytes() {
    return table.overheadBytes();
  }

  public @Nullable Object find(byte[] key) {
    Entry entry = lookUp(key);
    if (entry == null) {
      return null;
    }
    use(entry);
    return entry.value();
  }

  /** Like {@link #find}, but eviction does not take it for a use of the key. */
  public @Nullable Object peek(byte[] key) {
    Entry entry = lookUp(key);
    return entry == null ? null : entry.value();
  }

  private @Nullable Entry lookUp(byte[] key) {
    Entry entry = live(key);
    if (keyspace.countingHits) {
      if (entry == null) {
        keyspace.misses++;
        keyspace.observer.missed(this, key);
      } else {
        keyspace.hits++;
      }
    }
    return entry;
  }

  /** Whether the key is stored, expired or not. */
  public boolean holds(byte[] key) {
    return table.entries.find(key) != null;
  }

  /** The value for reading, or WRONGTYPE. */
  public <V extends Value> @Nullable V read(byte[] key, Class<V> type) {
    Object value = find(key);
    return value == null ? null : as(value, type);
  }

  /** The value for changing, or WRONGTYPE. */
  public <V extends Value> @Nullable V edit(byte[] key, Class<V> type) {
    Entry entry = live(key);
    if (entry == null) {
      return null;
    }
    use(entry);
    V value = as(entry.value(), type);
    table.preserve(entry);
    if (value.lent) {
      table.setValue(entry, value.copy());
      account();
    }
    return type.cast(entry.value());
  }

  /** The value for changing, or a new one that is not stored until {@link #edited}. */
  public <V extends Value> V edit(byte[] key, Class<V> type, Supplier<V> empty) {
    V value = edit(key, type);
    return value == null ? empty.get() : value;
  }

  /** Stores a value that has really changed, and keeps the key's expiry. An empty one goes. */
  public void edited(byte[] key, Object value) {
    store(key, value, true);
  }

  /** Sets the key anew, without an expiry. With an empty collection it removes the key. */
  public void put(byte[] key, Object value) {
    store(key, value, false);
  }

  private void store(byte[] key, Object value, boolean keepExpiry) {
    if (value instanceof Value collection && collection.isEmpty()) {
      remove(key);
      return;
    }
    Entry entry = live(key);
    if (entry == null) {
      entry = table.add(key, value);
      forgetLookUp();
      entry.setUsage(keyspace.usage.fresh());
      keyspace.lastCounted = entry;
      keyspace.observer.added(this, key);
    } else {
      table.preserve(entry);
      use(entry);
      table.setValue(entry, value);
      if (!keepExpiry) {
        entry.setExpiry(NEVER, table.deadlines);
      }
    }
    account();
    keyspace.observer.changed(this, key);
  }

  /** Returns false if there was no such key. */
  public boolean remove(byte[] key) {
    Entry entry = live(key);
    if (entry == null) {
      return false;
    }
    drop(entry);
    keyspace.observer.changed(this, key);
    return true;
  }

  /** Unix time, or {@link #NEVER}, also if there is no such key. */
  public long expiresAtMillis(byte[] key) {
    Entry entry = live(key);
    return entry == null ? NEVER : entry.expiresAtMillis();
  }

  /** Sets the expiry of a key, if it exists, to a Unix time or to {@link #NEVER}. */
  public void setExpiry(byte[] key, long atMillis) {
    Entry entry = live(key);
    if (entry != null) {
      table.preserve(entry);
      use(entry);
      entry.setExpiry(atMillis, table.deadlines);
      account();
      keyspace.observer.changed(this, key);
    }
  }

  public void clear() {
    replaceTable(new Table());
  }

  void replaceTable(Table replacement) {
    Table old = table;
    table = replacement;
    forgetLookUp();
    account();
    keyspace.observer.replaced(this, key -> old.entries.find(key) != null);
  }

  /** One step of {@link Dict#scan}, over keys that have not expired. The visitor only looks. */
  public long scan(long cursor, BiConsumer<byte[], Object> visitor) {
    return table.entries.scan(
        cursor,
        entry -> {
          if (!hasExpired(entry)) {
            visitor.accept(entry.key(), entry.value());
          }
        });
  }

  public byte @Nullable [] randomKey(RandomGenerator random) {
    for (int hidden = 0; size() > 0; ) {
      byte[] key = table.entries.random(random).key();
      // Where expired keys stay, they may be all that there is.
      if (live(key) != null
          || (keyspace.expiring == Expiring.HIDE && ++hidden == RANDOM_KEY_TRIES)) {
        return key;
      }
    }
    return null;
  }

  /** Deletes the key that expired first. Returns false if none has. */
  public boolean expireOne() {
    Entry.Deadline earliest = table.deadlines.earliest();
    if (earliest == null || !hasExpired(earliest.entry)) {
      return false;
    }
    expire(earliest.entry);
    return true;
  }

  /** What the key takes of the heap with its value, or 0 if it is not stored. */
  public long heapBytes(byte[] key) {
    Entry entry = table.entries.find(key);
    return entry == null ? 0 : Table.heapBytesOf(entry);
  }

  /** The key's stamp for {@link Usage}, or {@link Usage#NONE} if it is not stored. */
  public int usage(byte[] key) {
    Entry entry = table.entries.find(key);
    return entry == null ? Usage.NONE : entry.usageOr(table.arrival);
  }

  public void setUsage(byte[] key, int stamp) {
    Entry entry = table.entries.find(key);
    if (entry != null && stamp != Usage.NONE) {
      entry.setUsage(stamp);
    }
  }

  /** Any key, or any that has an expiry, whether or not that has passed. There must be one. */
  public byte[] sample(boolean withExpiry, RandomGenerator random) {
    return (withExpiry ? table.deadlines.random(random).entry : table.entries.random(random)).key();
  }

  /** The key with the earliest expiry. There must be one. */
  public byte[] firstToExpire() {
    return Objects.requireNonNull(table.deadlines.earliest()).entry.key();
  }

  /** Like {@link #expiresAtMillis}, but also for a key whose time has passed. */
  public long storedExpiry(byte[] key) {
    Entry entry = table.entries.find(key);
    return entry == null ? NEVER : entry.expiresAtMillis();
  }

  /** Removes a stored key to make room. */
  public void evict(byte[] key) {
    drop(Objects.requireNonNull(table.entries.find(key)));
    keyspace.observer.evicted(this, key);
  }

  private void use(Entry entry) {
    if (keyspace.usage.countsFrequency()) {
      if (keyspace.lastCounted == entry) {
        return;
      }
      keyspace.lastCounted = entry;
    }
    entry.setUsage(keyspace.usage.used(entry.usageOr(table.arrival)));
  }

  private void drop(Entry entry) {
    table.remove(entry);
    forgetLookUp();
    account();
  }

  private void forgetLookUp() {
    lastKey = null;
    lastFound = null;
  }

  /** Brings the keyspace's total up to date. It follows every change to the table. */
  private void account() {
    long bytes = table.heapBytes();
    keyspace.heapBytes += bytes - chargedBytes;
    chargedBytes = bytes;
  }

  @SuppressWarnings("ReferenceEquality") // Comparing the bytes would be half of a lookup.
  private @Nullable Entry live(byte[] key) {
    if (key != lastKey) {
      lastKey = key;
      // A queue or a counter is named again and again, and comparing costs less than hashing.
      if (lastFound == null || !Arrays.equals(lastFound.key(), key)) {
        lastFound = table.entries.find(key);
      }
    }
    Entry entry = lastFound;
    if (entry == null || !hasExpired(entry)) {
      return entry;
    }
    if (keyspace.expiring == Expiring.DELETE) {
      expire(entry);
    }
    return null;
  }

  private boolean hasExpired(Entry entry) {
    long atMillis = entry.expiresAtMillis();
    return atMillis != NEVER
        && keyspace.expiring != Expiring.IGNORE
        && atMillis < keyspace.nowMillis();
  }

  private void expire(Entry entry) {
    drop(entry);
    keyspace.expiredKeys++;
    keyspace.observer.expired(this, entry.key());
  }

  /** The value as that type, or WRONGTYPE. */
  public static <V extends Value> V as(Object value, Class<V> type) {
    if (!type.isInstance(value)) {
      throw new CommandException(
          "WRONGTYPE Operation against a key holding the wrong kind of value");
    }
    return type.cast(value);
  }
}
