package dev.picket.tests.store.persistence;

import static dev.picket.tests.store.persistence.Data.call;
import static dev.picket.tests.store.persistence.Encodings.intset;
import static dev.picket.tests.store.persistence.Encodings.listpack;
import static dev.picket.tests.store.persistence.Encodings.little;
import static dev.picket.tests.store.persistence.Encodings.payload;
import static dev.picket.tests.store.persistence.Encodings.string;
import static dev.picket.tests.store.persistence.Encodings.ziplist;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;

/** DUMP and RESTORE, with redis-server as the judge wherever it knows the encoding. */
class DumpRestoreIT {
  private static final String BAD = "-ERR Bad data format";
  private static final Object[] MIXED = {
    0,
    12,
    13,
    -1,
    127,
    -128,
    4095,
    -4096,
    4096,
    -32_768,
    32_768,
    -8_388_608,
    8_388_608,
    Integer.MIN_VALUE,
    1L << 31,
    Long.MIN_VALUE,
    "",
    "a",
    "b".repeat(64),
    "c".repeat(300)
  };

  /** Each value's type and encoded form, as Redis 5 to 7.0 write them. */
  private static final Map<Integer, String> KNOWN_TO_7_0 =
      Map.of(
          3, "\3" + string("a") + string("1.5") + string("b") + "\376" + string("c") + "\377",
          10, ziplist(MIXED),
          11, intset(4, -70_000, 0, 70_000),
          12, ziplist("low", "-inf", 7, -3, "c", "2.5", "d", "1e+30", "high", "inf"),
          13, ziplist(MIXED),
          14, "\2" + ziplist(MIXED) + ziplist("d".repeat(20_000), 1),
          16, listpack(MIXED),
          17, listpack("low", "-inf", 7, -3, "c", "2.5"),
          18,
              "\3\2"
                  + listpack(MIXED)
                  + "\1"
                  + string("plain")
                  + "\2"
                  + listpack("e".repeat(5000)));

  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Server storeServer;
  private static Server redisServer;
  private static Jedis store;
  private static Jedis redis;

  @BeforeAll
  static void start() {
    storeServer = fleet.store();
    redisServer = fleet.server();
    storeServer.config("appendonly yes", "enable-debug-command yes");
    redisServer.config("sanitize-dump-payload yes");
    storeServer.start();
    redisServer.start();
    store = fleet.closeLater(storeServer.connect());
    redis = fleet.closeLater(redisServer.connect());
  }

  @Test
  void eachRestoresWhatTheOtherDumps() {
    Data.fill(storeServer, "both");
    Data.fill(redisServer, "both");
    for (int database : List.of(1, 4, 8, 0)) {
      store.select(database);
      redis.select(database);
      for (Object key : (List<?>) call(redis, "KEYS", "both*")) {
        assertThat(call(store, "RESTORE", "copy", 0, call(redis, "DUMP", key), "REPLACE"))
            .isEqualTo("OK");
        assertThat(call(redis, "RESTORE", "copy", 0, call(store, "DUMP", key), "REPLACE"))
            .isEqualTo("OK");
        assertThat(Data.value(store, "copy"))
            .isEqualTo(Data.value(redis, key))
            .isEqualTo(Data.value(redis, "copy"));
        assertThat(call(store, "OBJECT", "ENCODING", "copy"))
            .as("%s", key)
            .isEqualTo(call(redis, "OBJECT", "ENCODING", "copy"));
      }
    }
  }

  @Test
  void olderEncodingsMeanWhatTheyMeanToRedis() {
    KNOWN_TO_7_0.forEach(
        (type, value) -> {
          assertThat(both("RESTORE", "old", 0, payload(9, type, value), "REPLACE"))
              .as("type %d", type)
              .isEqualTo("OK");
          assertThat(Data.value(store, "old")).isEqualTo(Data.value(redis, "old"));
        });
  }

  @Test
  void newerEncodingsLoadUnlessAFieldExpires() {
    String earliest = little(1L << 45, 8);
    assertThat(restore(payload(11, 20, listpack("a", 5, "b")))).isEqualTo("OK");
    assertThat(Data.value(store, "k")).containsExactly("set", List.of("5", "a", "b"));
    assertThat(restore(payload(12, 24, earliest + "\1\0" + string("f") + string("v"))))
        .isEqualTo("OK");
    assertThat(Data.value(store, "k")).containsExactly("hash", Map.of("f", "v"));
    assertThat(restore(payload(12, 25, earliest + listpack("g", 1, 0, "h", "w", 0))))
        .isEqualTo("OK");

    assertThat(restore(payload(12, 24, earliest + "\1\1" + string("f") + string("v"))))
        .isEqualTo(BAD);
    assertThat(restore(payload(12, 25, earliest + listpack("f", "v", 1L << 45)))).isEqualTo(BAD);
    assertThat(restore(payload(13, 0, string("v"))))
        .isEqualTo("-ERR DUMP payload version or checksum are wrong");
    assertThat(Data.value(store, "k")).containsExactly("hash", Map.of("g", "1", "h", "w"));
    assertThat(storeServer.dir().resolve("appendonlydir/appendonly.aof.1.incr.aof"))
        .content(StandardCharsets.ISO_8859_1)
        .as("what Redis 7.0 could replay")
        .contains(payload(10, 4, "\1" + string("f") + string("v")));
  }

  @Test
  void impossibleValuesAreRefused() {
    String a = string("a");
    for (String payload :
        List.of(
            payload(10, 1, "\0"),
            payload(10, 2, "\2" + a + a),
            payload(10, 4, "\2" + a + a + a + a),
            payload(10, 5, "\2" + a + little(0, 8) + a + little(0, 8)),
            payload(10, 5, "\1" + a + little(Double.doubleToLongBits(Double.NaN), 8)),
            payload(10, 11, intset(2, 2, 1)),
            payload(10, 11, intset(3, 1)),
            payload(10, 13, ziplist("a", 1, "a", 2)),
            payload(10, 16, listpack("a", 1, "b")),
            payload(10, 16, listpack()),
            payload(10, 18, "\1\3" + listpack("a")),
            payload(10, 0, "\303\2\5\0a"),
            payload(10, 99, a))) {
      assertThat(both("RESTORE", "impossible", 0, payload)).isEqualTo(BAD);
    }
    assertThat(restore(payload(10, 17, listpack("a", "nan")))).isEqualTo(BAD);
  }

  @Test
  void aDamagedPayloadWithAGoodChecksumIsRestoredOrRefused() {
    long seed = Long.getLong("seed", new Random().nextLong());
    System.out.println("DumpRestoreIT seed " + seed);
    Random random = new Random(seed);
    List<List<Object>> commands = new ArrayList<>();
    for (int type : List.of(3, 10, 11, 12, 13, 16, 17)) {
      String value = KNOWN_TO_7_0.get(type);
      for (int at = 0; at < value.length(); at++) {
        assertThat(restore(payload(10, type, value.substring(0, at)))).isEqualTo(BAD);
        StringBuilder changed = new StringBuilder(value);
        changed.setCharAt(at, (char) random.nextInt(256));
        commands.add(
            List.of("RESTORE", "changed", 0, payload(10, type, changed.toString()), "REPLACE"));
      }
    }
    assertThat(Data.pipeline(store, commands)).containsOnly("OK", BAD);
  }

  @Test
  void theOptionsWorkAsInRedis() {
    String value = payload(10, 0, string("v"));
    for (String words :
        List.of(
            "0",
            "0",
            "-1",
            "x REPLACE",
            "-1 REPLACE",
            "0 REPLACE other",
            "0 replace IDLETIME 5",
            "0 REPLACE FREQ 255",
            "0 REPLACE FREQ 256",
            "0 REPLACE FREQ x",
            "0 REPLACE FREQ",
            "0 REPLACE IDLETIME -1",
            "0 REPLACE IDLETIME 1 FREQ 1",
            "0 REPLACE FREQ 1 FREQ 2",
            "32000000000000 ABSTTL REPLACE",
            "0 ABSTTL REPLACE",
            "1 ABSTTL REPLACE",
            "1 ABSTTL")) {
      List<Object> command = new ArrayList<>(List.of("RESTORE", "options"));
      command.addAll(List.of(words.split(" ", -1)));
      command.add(3, value);
      both(command.toArray());
      both("PEXPIRETIME", "options");
      both("DUMP", "options");
    }
    both("RESTORE", "options", 0, "short");
    both("RESTORE", "options", 0, value.replace('v', 'w'));
  }

  @Test
  void aRelativeTtlIsLoggedAsItsDeadline() {
    call(store, "RESTORE", "relative", 900_000_000, payload(10, 0, string("v")));
    long deadline = store.pexpireTime("relative");
    Wait.until("the clock has moved", () -> store.pttl("relative") < 900_000_000);

    assertThat(call(store, "DEBUG", "LOADAOF")).isEqualTo("OK");

    assertThat(store.pexpireTime("relative")).isPositive().isEqualTo(deadline);
  }

  private static Object restore(String payload) {
    return call(store, "RESTORE", "k", 0, payload, "REPLACE");
  }

  private static Object both(Object... words) {
    Object reply = call(store, words);
    assertThat(reply).as("%s", List.of(words)).isEqualTo(call(redis, words));
    return reply;
  }
}
