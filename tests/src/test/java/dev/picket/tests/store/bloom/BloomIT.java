package dev.picket.tests.store.bloom;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.RedisClient;
import redis.clients.jedis.RedisProtocol;
import redis.clients.jedis.bloom.BFReserveParams;

/** Bloom filters through a real client, in files and on replicas. */
class BloomIT {
  private static final Path FIXTURE =
      Fleet.ROOT.resolve("tests/src/test/resources/bloom-format-1/dump.rdb");
  private static final List<String> KEYS = List.of("grown", "fixed", "empty", "default");

  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void clientsGetRedisBloomsReplies() {
    Server store = fleet.store();
    store.javaOptions("-Xmx128m");
    store.start();
    for (RedisProtocol protocol : List.of(RedisProtocol.RESP2, RedisProtocol.RESP3)) {
      store.call("FLUSHALL");
      try (RedisClient client =
          RedisClient.builder()
              .hostAndPort("127.0.0.1", store.port())
              .clientConfig(
                  DefaultJedisClientConfig.builder()
                      .protocol(protocol)
                      .timeoutMillis((int) Wait.LIMIT.toMillis())
                      .build())
              .build()) {
        assertThat(client.bfExists("f", "a")).isFalse();
        assertThat(client.bfCard("f")).isZero();
        assertThat(client.bfReserve("f", 1e-6, 2, BFReserveParams.reserveParams().expansion(3)))
            .isEqualTo("OK");
        assertThat(client.bfAdd("f", "a")).isTrue();
        assertThat(client.bfMAdd("f", "a", "b", "c")).containsExactly(false, true, true);
        assertThat(client.bfMExists("f", "c", "d")).containsExactly(true, false);
        assertThat(client.bfCard("f")).isEqualTo(3);
        assertThat(client.bfInfo("f"))
            .containsEntry("Capacity", 8L)
            .containsEntry("Number of filters", 2L)
            .containsEntry("Number of items inserted", 3L)
            .containsEntry("Expansion rate", 3L)
            .containsKey("Size");
      }
    }
    assertThat(store.call("TYPE", "f")).isEqualTo("MBbloom--");
    assertThat(store.call("SCAN", 0, "COUNT", 100, "TYPE", "MBbloom--"))
        .isEqualTo(List.of("0", List.of("f")));
    assertThat(store.call("BF.INFO", "f", "items")).isEqualTo(List.of(3L));

    store.call("SET", "text", "x");
    store.call("BF.RESERVE", "one", 1e-6, 1, "NONSCALING");
    store.call("BF.ADD", "one", "a");
    store.call("BF.RESERVE", "steep", 1e-9, 200, "EXPANSION", 32_768);
    add(store, "steep", 0, 200);
    """
    BF.RESERVE f 0.1 10 -> ERR item exists
    BF.RESERVE g x 10 -> ERR bad error rate
    BF.RESERVE g 1 10 -> ERR (0 < error rate range < 1)
    BF.RESERVE g 0.1 0 -> ERR (capacity should be larger than 0)
    BF.RESERVE g 0.1 1 EXPANSION -> ERR no expansion
    BF.RESERVE g 0.1 1 EXPANSION 0 -> ERR expansion should be greater
    BF.RESERVE g 0.1 1 EXPANSION 2 NONSCALING -> ERR Nonscaling filters cannot expand
    BF.RESERVE g 0.1 100000000 -> ERR a Bloom filter may not exceed 1
    BF.RESERVE g 1e-300 9223372036854775807 -> ERR a Bloom filter may not exceed 1
    BF.ADD steep more -> ERR a Bloom filter may not exceed 1
    BF.ADD one b -> ERR non scaling filter is full
    BF.INFO g -> ERR not found
    BF.INFO f other -> ERR Invalid information value
    BF.ADD text a -> WRONGTYPE
    BF.MEXISTS text a -> WRONGTYPE
    GET f -> WRONGTYPE
    """
        .lines()
        .map(line -> line.split(" -> ", -1))
        .forEach(
            line ->
                assertThatThrownBy(() -> store.call((Object[]) line[0].split(" ", -1)), line[0])
                    .hasMessageStartingWith(line[1]));
  }

  @Test
  void filtersReachReplicasAndSurviveInEveryKindOfFile() {
    Group group = fleet.group("bloom", Server.Kind.STORE, Server.Kind.STORE);
    Server master = group.master();
    Server replica = group.replicas().get(0);
    master.config("enable-debug-command yes", "appendonly yes");
    master.start();
    fill(master);
    replica.start();
    replica.awaitFollowing(master);
    add(master, "grown", 100, 400);
    add(master, "fixed", 100, 110);
    add(master, "default", 100, 300);
    try (Jedis jedis = master.connect()) {
      jedis.restore("restored", 0, jedis.dump("grown"));
      assertThat(jedis.dump("restored")).isEqualTo(jedis.dump("grown"));
    }
    List<String> expected = dumps(master);

    Wait.until("the replica has the filters", () -> replica.call("EXISTS", "restored").equals(1L));
    assertThat(dumps(replica)).isEqualTo(expected);
    assertThat(master.infoNumber("sync_full")).isEqualTo(1);

    master.call("DEBUG", "LOADAOF");
    assertThat(dumps(master)).as("from appended commands").isEqualTo(expected);
    for (String rdbBase : List.of("yes", "no")) {
      master.call("CONFIG", "SET", "aof-use-rdb-preamble", rdbBase);
      master.call("BGREWRITEAOF");
      Wait.until(
          "the AOF is rewritten",
          () ->
              master.infoNumber("aof_rewrite_scheduled") == 0
                  && master.infoNumber("aof_rewrite_in_progress") == 0);
      master.call("DEBUG", "LOADAOF");
      assertThat(dumps(master)).as("with an RDB base: " + rdbBase).isEqualTo(expected);
      check("redis-check-aof", master.dir().resolve("appendonlydir/appendonly.aof.manifest"));
    }
    master.call("DEBUG", "RELOAD");
    assertThat(dumps(master)).as("from the RDB file").isEqualTo(expected);
    check("redis-check-rdb", master.dir().resolve("dump.rdb"));
  }

  /** The same commands must also give the same bits for ever, since an AOF holds commands. */
  @Test
  void theFirstFormatLoadsAndRedisRefusesItByName() throws IOException {
    Server store = fleet.store();
    Files.copy(FIXTURE, store.dir().resolve("dump.rdb"));
    store.start();
    List<String> loaded = dumps(store);
    assertThat(store.call("BF.MEXISTS", "grown", "item:0", "item:99", "item:100"))
        .isEqualTo(List.of(1L, 1L, 0L));
    store.call("FLUSHALL");
    fill(store);
    assertThat(dumps(store)).isEqualTo(loaded);

    Server redis = fleet.server();
    Files.copy(FIXTURE, redis.dir().resolve("dump.rdb"));
    Program refusing =
        fleet.run(
            "redis-server",
            new ProcessBuilder(
                Program.tool("redis-server"),
                "--bind",
                "127.0.0.1",
                "--port",
                String.valueOf(redis.port()),
                "--dir",
                redis.dir().toString()));
    int exitCode = refusing.exitCode();
    assertThat(refusing.output())
        .as("it exited with %d", exitCode)
        .contains("no matching module type 'PicketBlm'")
        .doesNotContain("Ready to accept");
  }

  private static void fill(Server store) {
    store.call("BF.RESERVE", "grown", 0.001, 10, "EXPANSION", 3);
    store.call("BF.RESERVE", "fixed", 0.05, 50, "NONSCALING");
    store.call("BF.RESERVE", "empty", 0.01, 1000);
    List.of("grown", "fixed", "default").forEach(key -> add(store, key, 0, 100));
  }

  private static void add(Server store, String key, int from, int to) {
    Stream<String> items = IntStream.range(from, to).mapToObj(i -> "item:" + i);
    store.call(Stream.concat(Stream.of("BF.MADD", key), items).toArray());
  }

  private static List<String> dumps(Server store) {
    try (Jedis jedis = store.connect()) {
      return KEYS.stream().map(key -> HexFormat.of().formatHex(jedis.dump(key))).toList();
    }
  }

  private void check(String tool, Path file) {
    Program checker = fleet.run(tool, new ProcessBuilder(Program.tool(tool), file.toString()));
    assertThat(checker.exitCode()).as(checker::output).isZero();
  }
}
