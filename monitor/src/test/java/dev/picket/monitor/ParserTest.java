package dev.picket.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ParserTest {
  private static final long SEED = Long.getLong("seed", System.nanoTime());
  private static final String HELLO = "10.0.0.1,26379,abc,7,mymaster,::1,6379,5";
  private static final String REPLICA =
      """
      # Server\r
      run_id:r1\r
      uptime_in_seconds:12\r
      sync_full:4\r
      role:slave\r
      master_host:10.0.0.9\r
      master_port:6379\r
      master_link_status:down\r
      master_link_down_since_seconds:-1\r
      slave_priority:10\r
      slave_read_only:1\r
      replica_announced:0\r
      slave0:ip=::1,port=7000,state=online,offset=1,lag=3\r
      slave1:10.0.0.3,7001,wait_bgsave\r
      master_replid:new\r
      master_replid2:old\r
      master_repl_offset:90\r
      second_repl_offset:51\r
      db0:keys=2,expires=0\r
      db9:keys=3,expires=0\r
      """;

  private static ServerInfo info(String text) {
    return InfoParser.parse(new Reply.Bulk(text)).orElseThrow();
  }

  @Test
  void readsAReplica() {
    assertThat(info(REPLICA))
        .isEqualTo(
            new ServerInfo(
                "r1",
                12,
                false,
                false,
                false,
                5,
                new History("new", 90, "old", 50),
                new Address("10.0.0.9", 6379),
                false,
                -1,
                0,
                10,
                false,
                4,
                List.of(
                    new ServerInfo.Follower(new Address("::1", 7000), true, 3, 1),
                    new ServerInfo.Follower(new Address("10.0.0.3", 7001), false, 0, 0))));
  }

  @Test
  void aNameAndItsValueShareALine() {
    assertThat(info("run_id\r\n\r\n:x\r\nrole:master\r\nrun_id:a:b\r\nrole").runId())
        .isEqualTo("a:b");
  }

  @Test
  void knowsWhatWasLoadedEvenAfterClientsHaveWritten() {
    String master = "role:master\ndb0:keys=4\n";
    assertThat(info(master + "aof_enabled:0\nrdb_last_load_keys_loaded:0").loadedNothing())
        .isTrue();
    assertThat(info(master + "aof_enabled:0\nrdb_last_load_keys_loaded:3").loadedNothing())
        .isFalse();
    assertThat(info(master + "aof_enabled:1\naof_base_size:0").loadedNothing()).isTrue();
    assertThat(
            info(master + "aof_enabled:1\naof_base_size:89\nrdb_last_load_keys_loaded:0")
                .loadedNothing())
        .isFalse();
    assertThat(info(master).loadedNothing()).as("a server that does not say").isFalse();
  }

  @Test
  void anAppendOnlyFileThatShowsNoSizeIsJudgedByItsKeys() {
    String master = "role:master\nmaster_replid:fresh\naof_enabled:1\naof_base_size:0\ndb0:keys=";
    assertThat(info(master + 5).lacksDataOf(info(REPLICA))).isFalse();
    assertThat(info(master + 1).lacksDataOf(info(REPLICA))).isTrue();
  }

  @Test
  void anErrorOrATextWithoutARoleIsNoInfo() {
    assertThat(InfoParser.parse(new Reply.Refusal("NOAUTH"))).isEmpty();
    assertThat(InfoParser.parse(new Reply.Bulk("redis_mode:sentinel\r\n"))).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        HELLO + ",more",
        "10.0.0.1,26379,abc,7,mymaster,::1,6379",
        "10.0.0.1,65536,abc,7,mymaster,::1,6379,5",
        "10.0.0.1,26379,abc,-1,mymaster,::1,6379,5",
        "10.0.0.1,26379,abc,9223372036854775807,mymaster,::1,6379,5",
        "10.0.0.1,26379,a\nsentinel myid x,7,mymaster,::1,6379,5",
        "[fd00::1],26379,abc,7,mymaster,::1,6379,5",
        "10.0.0.1,26379,abc,7,mymaster,a b,6379,5"
      })
  void aMalformedHelloIsDropped(String payload) {
    assertThat(Hello.parse(payload)).isEmpty();
  }

  @Test
  void anyHelloAndReportSurviveTheWire() {
    System.out.println("ParserTest seed " + SEED);
    SplittableRandom random = new SplittableRandom(SEED);
    for (int i = 0; i < 2_000; i++) {
      Address address = new Address("host-" + random.nextInt(99), random.nextInt(65536));
      String id = Long.toHexString(random.nextLong());
      Hello hello = new Hello(address, id, random.nextLong(Hello.MAX_EPOCH), "mü" + i, address, i);
      assertThat(Hello.parse(hello.payload())).contains(hello);
      Report report = new Report(id, "m " + i, address, List.of(Report.News.values()).get(i % 3));
      assertThat(Report.parse(report.command().subList(3, 8))).contains(report);
    }
  }

  @Test
  void damagedTextNeverBreaksAParser() {
    System.out.println("ParserTest seed " + SEED);
    SplittableRandom random = new SplittableRandom(SEED);
    byte[] awkward = ",:=-\r\n 09\0".getBytes(UTF_8);
    for (int i = 0; i < 20_000; i++) {
      byte[] bytes = (i % 2 == 0 ? REPLICA : HELLO).getBytes(UTF_8);
      for (int damage = random.nextInt(6); damage >= 0; damage--) {
        bytes[random.nextInt(bytes.length)] = awkward[random.nextInt(awkward.length)];
      }
      fuzzInfo(bytes);
      fuzzHello(bytes);
    }
  }

  static Stream<byte[]> samples() {
    return Stream.of(REPLICA, HELLO).map(text -> text.getBytes(UTF_8));
  }

  @MethodSource("samples")
  @FuzzTest(maxDuration = "60s")
  void fuzzInfo(byte[] data) {
    InfoParser.parse(new Reply.Bulk(new String(data, UTF_8)))
        .ifPresent(
            info -> {
              assertThat(info.keys()).isNotNegative();
              for (ServerInfo.Follower follower : info.followers()) {
                assertThat(follower.address().port()).isBetween(1, 65535);
                assertThat(follower.address().host()).isNotEmpty().doesNotContainAnyWhitespaces();
              }
            });
  }

  @MethodSource("samples")
  @FuzzTest(maxDuration = "60s")
  void fuzzHello(byte[] data) {
    Hello.parse(new String(data, UTF_8))
        .ifPresent(hello -> assertThat(Hello.parse(hello.payload())).contains(hello));
  }
}
