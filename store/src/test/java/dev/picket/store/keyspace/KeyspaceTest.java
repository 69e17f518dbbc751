package dev.picket.store.keyspace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.text.Text;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class KeyspaceTest {
  private static final byte[] KEY = Text.bytes("key");

  private final long seed = Long.getLong("seed", new Random().nextLong());
  private final Random random = new Random(seed);
  private final List<String> expired = new ArrayList<>();
  private long nowMillis = 1000;
  private final Keyspace keyspace =
      new Keyspace(
          3,
          () -> nowMillis,
          new Keyspace.Observer() {
            @Override
            public void changed(Database database, byte[] key) {}

            @Override
            public void expired(Database database, byte[] key) {
              expired.add(Text.of(key));
            }

            @Override
            public void evicted(Database database, byte[] key) {}

            @Override
            public void replaced(Database database, Predicate<byte[]> hadKey) {}
          });
  private final Database db = keyspace.database(0);

  @BeforeEach
  void printSeed() {
    System.out.println("KeyspaceTest seed " + seed);
  }

  @Test
  void noRunOfAbandonedSnapshotsHidesAKeyFromTheNext() {
    db.put(KEY, KEY);
    for (int abandoned = 0; abandoned <= 3 * Entry.GENERATIONS; abandoned++) {
      for (int i = 0; i < abandoned; i++) {
        keyspace.snapshot().close();
      }
      Snapshot snapshot = keyspace.snapshot();
      assertThat(Objects.requireNonNull(snapshot.next()).items()).hasSize(1);
      snapshot.close();
    }
  }

  @Test
  void askingAgainWithTheSameArraySeesEveryChange() {
    assertThat(db.find(KEY)).isNull();
    db.put(KEY, KEY);
    assertThat(db.find(KEY)).isEqualTo(KEY);
    db.evict(KEY.clone());
    assertThat(db.find(KEY)).isNull();
    keyspace.database(1).put(KEY, KEY);
    keyspace.swap(db, keyspace.database(1));
    assertThat(db.find(KEY)).isEqualTo(KEY);
    assertThat(keyspace.database(1).find(KEY)).isNull();
    db.clear();
    assertThat(db.find(KEY)).isNull();
  }

  @Test
  void everyByteOfAKeyAndNoOtherCountsInItsHash() {
    for (int length = 1; length <= 33; length++) {
      byte[] input = new byte[length + 20];
      random.nextBytes(input);
      byte[] key = Arrays.copyOfRange(input, 10, 10 + length);
      int hash = SipHash.of(key);
      assertThat(SipHash.of(input, 10, length)).isEqualTo(hash);
      for (int i = 0; i < length; i++) {
        Set<Integer> hashes = new HashSet<>();
        for (int value = 0; value < 3; value++) {
          key[i]++;
          hashes.add(SipHash.of(key));
        }
        assertThat(hashes).hasSizeGreaterThan(1);
      }
    }
  }

  @Test
  void aStringOfAnyLengthReplacesOneOfAnyOtherAndIsChargedForItsArray() {
    long emptyBytes = keyspace.heapBytes();
    for (int before = 0; before <= 140; before++) {
      for (int after = 0; after <= 140; after++) {
        db.put(KEY, new byte[before]);
        db.setExpiry(KEY, random.nextBoolean() ? Database.NEVER : 2 * nowMillis);
        byte[] value = new byte[after];
        random.nextBytes(value);
        db.edited(KEY, value);
        Snapshot snapshot = keyspace.snapshot();
        assertThat(Objects.requireNonNull(snapshot.next()).items().get(0).value()).isEqualTo(value);
        snapshot.close();
        assertThat(db.find(KEY)).isEqualTo(value);
        assertThat(keyspace.heapBytes() - emptyBytes).isEqualTo(db.heapBytes(KEY));
        db.remove(KEY);
      }
    }
    assertThat(keyspace.heapBytes()).isEqualTo(emptyBytes);
  }

  @Test
  void overwritingAStringInPlaceChangesNoArrayThatOthersHold() {
    byte[] given = Text.bytes("old");
    db.put(KEY, given);
    Object found = db.find(KEY);
    Snapshot snapshot = keyspace.snapshot();
    db.put(KEY, Text.bytes("new"));
    Object saved = Objects.requireNonNull(snapshot.next()).items().get(0).value();
    assertThat(new Object[] {given, found, saved}).containsOnly((Object) Text.bytes("old"));
    assertThat(db.find(KEY)).isEqualTo(Text.bytes("new"));
  }

  @Test
  void prefetchingTakesAnyInputAndConsumesNone() {
    write(2_000);
    List<String> before = contents();
    Prefetch prefetch = new Prefetch();
    for (int round = 0; round < 2_000; round++) {
      RespWriter pipeline = new RespWriter();
      for (int i = random.nextInt(40); i >= 0; i--) {
        byte[] key = db.size() == 0 ? KEY : db.randomKey(random);
        pipeline.bulks(List.of("HGET", Text.of(key), "field").subList(0, 1 + random.nextInt(3)));
      }
      byte[] bytes = pipeline.toByteArray();
      bytes[random.nextInt(bytes.length)] = bytes[random.nextInt(bytes.length)];
      ByteBuffer in = ByteBuffer.wrap(bytes, 0, 1 + random.nextInt(bytes.length));
      assertThat(prefetch.run(db, in)).isBetween(1, in.limit());
      assertThat(in.position()).isZero();
    }
    assertThat(contents()).isEqualTo(before);
  }

  @Test
  void loadedKeysAreIdleFromTheirArrival() {
    Table loaded = new Table();
    loaded.restore(KEY, KEY, Database.NEVER);
    keyspace.usage().setClock(600_000);
    keyspace.replaceAll(List.of(loaded, new Table(), new Table()));
    keyspace.usage().setClock(660_000);
    assertThat(db.peek(KEY)).isNotNull();
    assertThat(keyspace.usage().idleSeconds(db.usage(KEY))).isEqualTo(60);
    assertThat(db.find(KEY)).isNotNull();
    assertThat(keyspace.usage().idleSeconds(db.usage(KEY))).isZero();
  }

  @Test
  void aSnapshotIsTheDataAtItsStartWhateverIsWrittenMeanwhile() {
    for (int round = 0; round < 20; round++) {
      write(10_000);
      List<String> atStart = contents();
      Snapshot snapshot = keyspace.snapshot();
      List<String> saved = new ArrayList<>();
      boolean abandoned = round % 5 == 1;
      write(random.nextInt(3000));
      for (Snapshot.Slice slice = snapshot.next();
          slice != null && !abandoned;
          slice = snapshot.next()) {
        write(random.nextInt(3000));
        for (Snapshot.Item item : slice.items()) {
          saved.add(describe(slice.database(), item.key(), item.value(), item.expiresAtMillis()));
        }
        slice.giveBack();
      }
      snapshot.close();
      assertThat(saved.stream().sorted().toList()).isEqualTo(abandoned ? List.of() : atStart);
    }
  }

  @Test
  void anExpiredKeyIsFoundByAReplayHiddenByAReplicaAndDeletedByAMaster() {
    db.put(KEY, KEY);
    db.setExpiry(KEY, 1001);
    setClock(1002);

    keyspace.beginCommand(Expiring.IGNORE, false);
    assertThat(db.find(KEY)).isNotNull();
    keyspace.beginCommand(Expiring.HIDE, false);
    assertThat(db.find(KEY)).isNull();
    assertThat(db.size()).isOne();
    keyspace.beginCommand(Expiring.DELETE, false);
    assertThat(db.find(KEY)).isNull();
    assertThat(db.size()).isZero();
    assertThat(expired).containsExactly("key");
  }

  @Test
  void keysExpireInTheOrderOfTheirLatestDeadlines() {
    Map<String, Long> deadlines = new HashMap<>();
    for (int i = 0; i < 5000; i++) {
      String name = "k" + random.nextInt(1000);
      db.put(Text.bytes(name), KEY);
      deadlines.remove(name);
      if (random.nextInt(4) > 0) {
        deadlines.put(name, 2000L + random.nextInt(1000));
        db.setExpiry(Text.bytes(name), deadlines.get(name));
      }
    }
    setClock(2500);

    while (db.expireOne()) {
      assertThat(db.holds(Text.bytes(expired.get(expired.size() - 1)))).isFalse();
    }

    assertThat(expired.stream().map(deadlines::get).toList())
        .isEqualTo(deadlines.values().stream().filter(at -> at < 2500).sorted().toList());
    assertThat(db.expiringKeys()).isEqualTo(deadlines.size() - expired.size());
  }

  private void setClock(long millis) {
    nowMillis = millis;
    keyspace.advanceClock();
  }

  private void write(int count) {
    for (int i = 0; i < count; i++) {
      Database database = keyspace.database(random.nextInt(3));
      byte[] key = Text.bytes(random.nextInt(8000));
      Object old = database.find(key);
      switch (random.nextInt(6)) {
        case 0 -> database.put(key, Text.bytes(i));
        case 1 -> database.put(key, new GrowingString(key));
        case 2 -> database.setExpiry(key, random.nextBoolean() ? Database.NEVER : 5000 + i);
        case 3 -> {
          if (database.remove(key)) {
            keyspace.database(random.nextInt(3)).put(Text.bytes(random.nextInt(8000)), old);
          }
        }
        default -> {
          if (old instanceof GrowingString) {
            database.edit(key, GrowingString.class).write(0, Text.bytes(i));
          }
        }
      }
      if (random.nextInt(2000) == 0) {
        keyspace.swap(database, keyspace.database(random.nextInt(3)));
      }
      if (random.nextInt(30_000) == 0) {
        database.clear();
      }
    }
  }

  private List<String> contents() {
    List<String> all = new ArrayList<>();
    for (Database database : keyspace.databases()) {
      database.table.entries.forEach(
          entry ->
              all.add(
                  describe(database.index(), entry.key(), entry.value(), entry.expiresAtMillis())));
    }
    return all.stream().sorted().toList();
  }

  private static String describe(int database, byte[] key, Object value, long expiresAtMillis) {
    return database
        + " "
        + Text.of(key)
        + " "
        + Text.of(GrowingString.bytesOf(value))
        + " "
        + expiresAtMillis;
  }
}
