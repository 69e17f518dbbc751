package dev.picket.store.rdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.hash.HashValue;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.GrowingString;
import dev.picket.store.keyspace.Keyspace;
import dev.picket.store.keyspace.Snapshot;
import dev.picket.store.keyspace.Table;
import dev.picket.store.keyspace.Value;
import dev.picket.store.list.ListValue;
import dev.picket.store.set.SetValue;
import dev.picket.store.zset.ZSetValue;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RdbTest {
  private static final int DATABASES = 3;
  private static final CompactLimits LIMITS = CompactLimits.DEFAULT;

  private final long seed = Long.getLong("seed", new Random().nextLong());
  private final Random random = new Random(seed);

  @BeforeEach
  void printSeed() {
    System.out.println("RdbTest seed " + seed);
  }

  @Test
  void theChecksumIsThePublishedOne() {
    assertThat(Crc64.update(0, "123456789".getBytes(ISO_8859_1), 0, 9))
        .isEqualTo(0xE9C6D914C4B8D9CAL);
  }

  @Test
  void whatIsWrittenIsReadBack() throws IOException {
    for (int round = 0; round < 20; round++) {
      List<Table> tables =
          randomTables(20, round % 4 == 0 ? 600 : 10, round % 4 == 1 ? 200_000 : 100);
      byte[] rdb = write(tables, random.nextBoolean(), random.nextBoolean());

      Dataset data = read(rdb, random.nextBoolean());

      assertThat(describe(data.tables())).isEqualTo(describe(tables));
      assertThat(data.aux()).isEqualTo(Map.of("repl-offset", "12345"));
      assertThat(data.keys()).isEqualTo(20);
    }
  }

  @Test
  void compressionShrinksRepetitionOfEveryLength() {
    for (int length : List.of(100, 65_535, 65_536, 65_540, 131_071, 1_000_000)) {
      byte[] plain = new byte[length];
      byte[] payload = Payload.of(plain, true);
      assertThat(payload.length).isLessThan(30 + length / 50);
      assertThat(Payload.parse(payload, LIMITS, length)).isEqualTo(plain);
      assertThatThrownBy(() -> Payload.parse(payload, LIMITS, length - 1))
          .hasMessageStartingWith("OOM");
    }
  }

  @Test
  void everyTruncationIsRefused() {
    byte[] rdb = write(randomTables(10, 5, 50), true, true);
    for (int length = 0; length < rdb.length; length++) {
      byte[] part = Arrays.copyOf(rdb, length);
      assertThatThrownBy(() -> read(part, random.nextBoolean()))
          .isInstanceOf(BadDataException.class)
          .hasMessageMatching("Cannot load sample at offset \\d+: .+");
    }
  }

  @Test
  void aChangedByteNeverYieldsOtherData() throws IOException {
    List<Table> tables = randomTables(10, 5, 50);
    Map<String, String> original = describe(tables);
    byte[] rdb = write(tables, true, true);
    int refused = 0;
    for (int at = 0; at < rdb.length; at++) {
      byte[] changed = rdb.clone();
      changed[at] ^= (byte) (1 + random.nextInt(255));
      try {
        assertThat(describe(read(changed, true).tables())).isEqualTo(original);
      } catch (BadDataException e) {
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(rdb.length * 9 / 10);
  }

  @Test
  void withoutAChecksumDamageStillEndsCleanly() throws IOException {
    int refused = 0;
    for (int round = 0; round < 3000; round++) {
      byte[] rdb = write(randomTables(4, 5, 50), true, false);
      for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
        rdb[9 + random.nextInt(rdb.length - 9)] = (byte) random.nextInt();
      }
      try {
        read(rdb, random.nextBoolean());
      } catch (BadDataException e) {
        assertThat(e).hasMessageStartingWith("Cannot load sample");
        refused++;
      }
    }
    assertThat(refused).isPositive();
  }

  @Test
  void noLengthIsBelievedBeforeItsBytesHaveCome() {
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = threads.getCurrentThreadAllocatedBytes();
    String huge = "807ffffff0";
    for (String record :
        List.of(
            "00016b" + huge,
            "00016bc302" + huge + "0061",
            "00016bc3" + huge + huge,
            "01016b" + huge,
            "02016b" + huge,
            "04016b" + huge,
            "05016b" + huge,
            "12016b" + huge,
            "0b016b08" + "08000000" + "f0ffff7f",
            "14016b0b" + "0b0000000100" + "f0f0ffff7f")) {
      for (boolean knownSize : List.of(true, false)) {
        assertThatThrownBy(() -> read(file("0011", record), knownSize))
            .as(record)
            .isInstanceOf(BadDataException.class);
      }
    }
    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(1L << 30);
  }

  @Test
  void whatOtherVersionsNoteBesideAKeyIsUnderstood() throws IOException {
    String slotInfo = "f4" + "4123" + "02" + "01";
    String idle = "f8" + "8000100000";
    String frequency = "f9" + "c8";
    String inSeconds = "fd" + "00000070";
    String emptySet = "fc" + "0100000000000000" + "020165" + "00";
    byte[] rdb =
        file(
            "0012",
            "fe02"
                + slotInfo
                + inSeconds
                + idle
                + "0001610131"
                + emptySet
                + frequency
                + "0001620132");

    assertThat(describe(read(rdb, true).tables()))
        .isEqualTo(Map.of("2 a", "1879048192000 1", "2 b", "-1 2"));
  }

  @Test
  void whatCannotBeHeldIsRefusedByName() {
    Map<String, String> causes =
        Map.of(
            "15016b",
            "offset 9: the key 'k' is a stream",
            "07016b",
            "offset 9: the key 'k' belongs to a module",
            "f7",
            "modules are not supported",
            "f6",
            "functions are not supported",
            "18016b" + "0000000000100000" + "01" + "01" + "0166" + "0176",
            "fields that expire",
            "fe03",
            "it holds database 3, but 'databases' is 3",
            "00016b0131" + "00016b0132",
            "offset 14: the key 'k' is there twice",
            "63016b",
            "unknown type 99");
    causes.forEach(
        (record, cause) ->
            assertThatThrownBy(() -> read(file("0012", record), true)).hasMessageContaining(cause));
    assertThatThrownBy(() -> read(file("0013", ""), true)).hasMessageContaining("RDB version 13");
  }

  private static byte[] file(String version, String hexRecords) {
    HexFormat hex = HexFormat.of();
    return hex.parseHex(
        hex.formatHex(("REDIS" + version).getBytes(ISO_8859_1))
            + hexRecords
            + "ff"
            + "00".repeat(8));
  }

  private Dataset read(byte[] rdb, boolean knownSize) throws IOException {
    var inPieces =
        new ByteArrayInputStream(rdb) {
          @Override
          public synchronized int read(byte[] into, int from, int length) {
            return super.read(into, from, Math.min(length, 1 + random.nextInt(500)));
          }
        };
    return new RdbReader(DATABASES, true, LIMITS, (offset, size) -> {})
        .read(inPieces, knownSize ? rdb.length : Input.UNKNOWN_SIZE, "sample");
  }

  private static byte[] write(List<Table> tables, boolean compress, boolean checksum) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    RdbWriter writer = new RdbWriter(out, compress, Map.of("repl-offset", "12345"));
    slices(tables).forEach(writer::write);
    writer.finish(checksum);
    return out.toByteArray();
  }

  private static List<Snapshot.Slice> slices(List<Table> tables) {
    Keyspace keyspace =
        new Keyspace(
            DATABASES,
            () -> 1,
            new Keyspace.Observer() {
              @Override
              public void evicted(Database database, byte[] key) {}

              @Override
              public void changed(Database database, byte[] key) {}

              @Override
              public void expired(Database database, byte[] key) {}

              @Override
              public void replaced(Database database, Predicate<byte[]> hadKey) {}
            });
    keyspace.replaceAll(tables);
    return Stream.generate(keyspace.snapshot()::next).takeWhile(Objects::nonNull).toList();
  }

  private static Map<String, String> describe(List<Table> tables) {
    Map<String, String> all = new TreeMap<>();
    for (Snapshot.Slice slice : slices(tables)) {
      for (Snapshot.Item item : slice.items()) {
        all.put(
            slice.database() + " " + text(item.key()),
            item.expiresAtMillis() + " " + describeValue(item.value()));
      }
    }
    return all;
  }

  private static String describeValue(Object value) {
    List<String> parts = new ArrayList<>();
    if (value instanceof ListValue list) {
      list.forEach(element -> parts.add(parts.size() + "=" + text(element)));
    } else if (value instanceof SetValue set) {
      set.forEach(member -> parts.add(text(member)));
    } else if (value instanceof HashValue hash) {
      hash.forEach((field, content) -> parts.add(text(field) + "=" + text(content)));
    } else if (value instanceof ZSetValue zset) {
      zset.forEach((member, score) -> parts.add(text(member) + "=" + score));
    } else {
      return text(GrowingString.bytesOf(value));
    }
    return Value.typeOf(value) + parts.stream().sorted().toList();
  }

  private static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }

  private List<Table> randomTables(int keys, int maxElements, int maxBytes) {
    List<Table> tables = Stream.generate(Table::new).limit(DATABASES).toList();
    int added = 0;
    while (added < keys) {
      long expiry = random.nextBoolean() ? Database.NEVER : random.nextLong(Long.MAX_VALUE);
      Table table = tables.get(random.nextInt(DATABASES));
      added += table.restore(randomString(30), randomValue(maxElements, maxBytes), expiry) ? 1 : 0;
    }
    return tables;
  }

  private Object randomValue(int maxElements, int maxBytes) {
    ListValue list = new ListValue();
    SetValue set = new SetValue();
    HashValue hash = new HashValue();
    ZSetValue zset = new ZSetValue();
    for (int left = 1 + random.nextInt(maxElements); left > 0; left--) {
      byte[] element = randomString(maxBytes);
      list.add(element);
      set.add(element, LIMITS);
      hash.add(randomString(30), element, LIMITS);
      zset.add(
          element,
          random.nextInt(9) == 0 ? Double.NEGATIVE_INFINITY : random.nextGaussian(),
          LIMITS);
    }
    byte[] string = randomString(maxBytes);
    return List.of(list, set, hash, zset, string, new GrowingString(string)).get(random.nextInt(6));
  }

  /** A number, something like one, noise, or text that compresses. */
  private byte[] randomString(int maxBytes) {
    int kind = random.nextInt(4);
    if (kind < 2) {
      String prefix = kind == 0 ? "" : List.of("0", "-", "+", " ").get(random.nextInt(4));
      return (prefix + (random.nextLong() >> random.nextInt(64))).getBytes(ISO_8859_1);
    }
    byte[] bytes = new byte[random.nextInt(maxBytes)];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) random.nextInt(kind == 2 ? 256 : 2);
    }
    return bytes;
  }
}
