package dev.picket.tests.store.differential;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What random commands do not show of bitmaps, HyperLogLogs and places. */
class BitsAndPlacesIT {
  private static final int ELEMENTS = Integer.getInteger("hll.elements", 1_000_000);
  private static final String SPARSE_HEADER = "HYLL\1" + "\0".repeat(10) + "\u0080";

  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Servers servers;

  private Twin twin;

  @BeforeAll
  static void start() {
    servers = Servers.start(fleet);
  }

  @BeforeEach
  void empty() {
    twin = servers.connect(2);
    twin.same("FLUSHALL");
  }

  @AfterEach
  void hangUp() {
    twin.close();
  }

  @Test
  void aMillionElementsGiveRedissCountAndBytes() {
    for (int from = 0, to = 1; from < ELEMENTS; from = to, to += Math.min(1 + to / 8, 10_000)) {
      show("visitors", from, Math.min(to, ELEMENTS));
      twin.same("PFCOUNT", "visitors");
      twin.same("GET", "visitors");
    }
    assertThat(twin.same("PFCOUNT", "visitors").number())
        .isCloseTo(ELEMENTS, within(ELEMENTS / 30L));
    servers.compareData();
  }

  @Test
  void theSettingDecidesWhenItTurnsDenseAndKeysFromRedisGoOn() {
    for (String limit : List.of("0", "100", "20000", "3000")) {
      twin.same("CONFIG", "SET", "hll-sparse-max-bytes", limit);
      for (int count : List.of(20, 200, 12_000)) {
        twin.same("DEL", "key", "union");
        show("key", 0, count);
        twin.same("RESTORE", "key", "0", twin.oracle.ask("DUMP", "key").text(), "REPLACE");
        show("key", count, count + 10);
        twin.same("PFMERGE", "union", "key");
        twin.same("PFCOUNT", "key");
        twin.same("MGET", "key", "union");
      }
    }
  }

  @Test
  void aDamagedHyperLogLogGetsRedissErrorAndStaysAsItIs() {
    for (String value :
        List.of(
            "HYLL",
            SPARSE_HEADER,
            SPARSE_HEADER + "\u007f\u00fe",
            SPARSE_HEADER + "\u007f\u00ff\u0080",
            SPARSE_HEADER + "\u007f\u00ff\u007f\u00ff",
            SPARSE_HEADER + "\u007f",
            SPARSE_HEADER.replace('\1', '\2') + "\u007f\u00ff",
            SPARSE_HEADER.replace('\1', '\0') + "\u007f\u00ff")) {
      twin.same("SET", "bad", value);
      for (String command : List.of("PFCOUNT bad", "PFCOUNT none bad", "PFMERGE none bad")) {
        assertThat(twin.same(command.split(" ", -1)).isError()).isTrue();
      }
      twin.same("MGET", "bad", "none");
    }
    String half = SPARSE_HEADER + (char) 0x5F + "\u00ff";
    twin.tested.ask("SET", "half", half);
    assertThat(twin.tested.ask("PFADD", "half", "1", "2", "3", "4", "5", "6", "7", "8").text())
        .isEqualTo("INVALIDOBJ Corrupted HLL object detected");
    assertThat(twin.tested.ask("GET", "half").text()).isEqualTo(half);
  }

  @Test
  void anyDenseRegistersGiveRedissCount() {
    Random random = new Random(1);
    for (int mask : List.of(0xFF, 0x55, 0x11, 0xF3, 0)) {
      StringBuilder value = new StringBuilder(SPARSE_HEADER.replace('\1', '\0'));
      random.ints(12_288).forEach(bits -> value.append((char) (mask == 0 ? 0xFF : bits & mask)));
      twin.same("SET", "forged", value.toString());
      twin.same("PFCOUNT", "forged");
    }
  }

  @Test
  void aLargeBitmapWorksAndOneBeyondTheHeapIsRefused() {
    """
    SETBIT big 40000003 1
    BITFIELD big SET i64 #500000 -2 INCRBY u5 39999999 9
    BITCOUNT big
    BITCOUNT big 32000007 -3 BIT
    BITPOS big 1 3
    BITOP NOT inverse big
    BITPOS inverse 0 4000008
    GETBIT big 4294967295
    """
        .lines()
        .forEach(line -> assertThat(twin.same(line.split(" ", -1)).isError()).isFalse());
    for (String command : List.of("SETBIT big 4294967295 1", "BITFIELD big SET u8 #500000000 1")) {
      assertThat(twin.tested.ask(command.split(" ", -1)).text())
          .startsWith("ERR a bitmap may not exceed");
    }
    twin.same("STRLEN", "big");
  }

  @Test
  void storedDistancesAreRedissButForTheLastBitsAndTheReplicaGetsOurs() {
    Random random = new Random(1);
    for (int i = 0; i < 200; i++) {
      twin.same("GEOADD", "all", "" + random.nextDouble(9), "" + random.nextDouble(60), "m" + i);
    }
    for (String command :
        List.of(
            "GEOSEARCHSTORE near all FROMLONLAT 4 30 BYBOX 700 5000 km STOREDIST",
            "GEORADIUS all 4 30 2000 mi STORE other STOREDIST near",
            "GEORADIUSBYMEMBER all m0 9e6 ft COUNT 9 DESC STOREDIST near")) {
      assertThat(twin.same(command.split(" ", -1)).number()).isPositive();
      for (String member : twin.same("ZRANGE", "near", "0", "-1").texts()) {
        double expected = Double.parseDouble(twin.oracle.ask("ZSCORE", "near", member).text());
        assertThat(Double.parseDouble(twin.tested.ask("ZSCORE", "near", member).text()))
            .isCloseTo(expected, within(1e-14 * expected));
      }
      Object[] scores = {"ZRANGE", "near", 0, -1, "WITHSCORES"};
      Wait.until(
          "the replica has the very scores",
          () -> servers.replica().call(scores).equals(servers.store().call(scores)));
    }
  }

  @Test
  void aTargetNeedsTheRightToWriteItAndGettingFieldsDoesNot() {
    twin.same("ACL", "SETUSER", "some", "on", "nopass", "+@all", "%R~source", "~own");
    twin.same("AUTH", "some", "any");
    for (String command :
        List.of("GEORADIUS source 0 0 1 m STORE own", "BITFIELD source GET u8 0")) {
      assertThat(twin.same(command.split(" ", -1)).isError()).isFalse();
    }
    for (String command :
        List.of(
            "GEORADIUS source 0 0 1 m STOREDIST other",
            "GEORADIUS source 0 0 1 m STORE own STORE other",
            "BITFIELD source GET u8 0 SET u8 0 1")) {
      assertThat(twin.tested.ask(command.split(" ", -1)).text()).startsWith("NOPERM");
    }
  }

  private void show(String key, int from, int to) {
    Stream<String> elements = IntStream.range(from, to).mapToObj(i -> "visitor:" + i);
    twin.same(Stream.concat(Stream.of("PFADD", key), elements).toList());
  }
}
