package dev.picket.tests.store.eviction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.protocol.Wire;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.params.RestoreParams;

/** What is evicted, when, and who hears of it. */
class EvictionIT {
  @RegisterExtension static final Fleet fleet = new Fleet();

  private static final String VALUE = "v".repeat(1000);
  private static final int KEYS = 400;

  private static Server store;
  private static Server replica;
  private static Server redis;

  @BeforeAll
  static void start() {
    Group group = fleet.group("m", Server.Kind.STORE, Server.Kind.STORE);
    group.config("appendonly yes", "lfu-decay-time 0", "lfu-log-factor 0").start();
    store = group.master();
    replica = group.replica(0);
    redis = fleet.server();
    redis.config("lfu-decay-time 0", "lfu-log-factor 0");
    redis.start();
  }

  @BeforeEach
  void reset() {
    for (Server server : List.of(store, replica, redis)) {
      server.call("CONFIG", "SET", "maxmemory", 0, "maxmemory-policy", "noeviction");
      server.call("CONFIG", "RESETSTAT");
    }
    store.call("FLUSHALL");
    redis.call("FLUSHALL");
  }

  private static void fill(String prefix, long ttlMillis, RestoreParams use) {
    try (Jedis jedis = store.connect()) {
      jedis.set("model", VALUE);
      byte[] payload = jedis.dump("model");
      jedis.del("model");
      try (Pipeline pipeline = jedis.pipelined()) {
        IntStream.range(0, KEYS)
            .forEach(i -> pipeline.restore(prefix + i, ttlMillis, payload, use));
      }
    }
  }

  private static Set<String> keys(Server server, String pattern) {
    try (Jedis jedis = server.connect()) {
      return jedis.keys(pattern);
    }
  }

  private static void shrinkTo(Server server, long bytes) {
    server.call("CONFIG", "SET", "maxmemory", bytes);
    Wait.until("it fits", () -> server.infoNumber("used_memory") <= bytes);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "allkeys-lru",
        "allkeys-lfu",
        "allkeys-random",
        "volatile-lru",
        "volatile-lfu",
        "volatile-random",
        "volatile-ttl"
      })
  void eachPolicyTakesItsOwnVictims(String policy) {
    store.call("CONFIG", "SET", "maxmemory-policy", policy, "maxmemory-samples", 20);
    boolean counts = policy.endsWith("lfu");
    RestoreParams cold =
        counts ? new RestoreParams().frequency(1) : new RestoreParams().idleTime(9000);
    fill("lasting", 0, cold);
    fill("hot", 9_000_000, counts ? new RestoreParams().frequency(99) : new RestoreParams());
    fill("cold", 5_000_000, cold);
    shrinkTo(store, store.infoNumber("used_memory") * 5 / 6);

    assertThat(keys(store, "lasting*").size() == KEYS).isEqualTo(policy.startsWith("volatile"));
    assertThat(keys(store, "hot*").size() > KEYS - 5).isEqualTo(!policy.endsWith("random"));
    assertThat(store.infoNumber("evicted_keys")).isEqualTo(3 * KEYS - keys(store, "*").size());

    store.call("CONFIG", "SET", "maxmemory", 1);
    Wait.eventually(
        () -> assertThatThrownBy(() -> store.call("SET", "k", "v")).hasMessageStartingWith("OOM "));
    assertThat(keys(store, "*[0-9]")).hasSize(policy.startsWith("volatile") ? KEYS : 0);
  }

  @Test
  void evictionsWaitOutAPauseAndReachWatchersReplicasAndTheAof() throws IOException {
    store.call("CONFIG", "SET", "maxmemory-policy", "volatile-ttl");
    replica.call("CONFIG", "SET", "maxmemory-policy", "allkeys-random", "maxmemory", 1);
    fill("key", 9_000_000, new RestoreParams());
    store.call("SET", "first", VALUE, "EX", 1000);
    long half = store.infoNumber("used_memory") / 2;
    try (Wire watcher = new Wire(store)) {
      watcher.ask("WATCH first");
      store.call("CLIENT", "PAUSE", 600_000, "WRITE");
      long offset = store.infoNumber("master_repl_offset");
      store.call("CONFIG", "SET", "maxmemory", half);
      Wait.throughout(
          Duration.ofMillis(300),
          () -> assertThat(store.infoNumber("master_repl_offset")).isEqualTo(offset));
      assertThat(store.call("DBSIZE")).isEqualTo(KEYS + 1L);
      store.call("CLIENT", "UNPAUSE");
      shrinkTo(store, half);
      watcher.ask("MULTI");
      assertThat(watcher.ask("EXEC")).isEqualTo("*-1");
    }
    Set<String> kept = keys(store, "*");
    Wait.eventually(() -> assertThat(keys(replica, "*")).isEqualTo(kept));
    assertThat(replica.infoNumber("evicted_keys")).isZero();

    replica.call("CONFIG", "SET", "replica-ignore-maxmemory", "no");
    Wait.until("the replica evicts", () -> keys(replica, "*").isEmpty());
    replica.call("CONFIG", "SET", "replica-ignore-maxmemory", "yes");

    assertThat(store.terminate()).isZero();
    store.start();
    assertThat(keys(store, "*")).isEqualTo(kept);
  }

  @Test
  void nothingIsEvictedInsideATransaction() {
    store.call("CONFIG", "SET", "maxmemory-policy", "allkeys-lru", "maxmemory", "100kb");
    String commands = "MULTI\nSETRANGE a 200000 x\nSET b 1\nEXISTS a b\nEXEC\n";
    assertThat(Wire.askAll(store, commands).get(4)).hasToString("*[:200001, +OK, :2]");
    Wait.until("it goes afterwards", () -> store.call("EXISTS", "a").equals(0L));
  }

  /** Redis shares small integers between keys, and their counts with them. */
  @Test
  void refusalsAndCountsOfUseAreThoseOfRedis() {
    String commands =
        """
        SET a 1
        OBJECT FREQ a
        OBJECT FREQ absent
        OBJECT IDLETIME absent
        MEMORY USAGE absent SAMPLES 0
        MEMORY USAGE a SAMPLES
        MEMORY USAGE a SAMPLES -1
        MEMORY USAGE a SAMPLES x
        MEMORY PURGE
        CONFIG SET maxmemory-samples 0
        CONFIG SET maxmemory 10%
        CONFIG SET maxmemory 1
        SET b 1
        GET a
        MULTI
        GET a
        EXEC
        DEL a
        CONFIG SET maxmemory 0 maxmemory-policy allkeys-lfu
        SET a 100000
        OBJECT IDLETIME a
        """
            + """
            TYPE a;EXISTS a;TTL a;OBJECT ENCODING a;WATCH a;UNWATCH;KEYS *;RANDOMKEY;TOUCH a;GET a;\
            SET a 200000;INCR a;APPEND a 1;EXPIRE a 1000;PERSIST a;SETNX a 1;LPUSH a 1;RENAME a a;DEL a;\
            HSET a f 1;HSET a g 1;HGET a f;"""
                .replace(";", "\nOBJECT FREQ a\n")
            + "RENAME a b\nOBJECT FREQ b\nCOPY b c\nOBJECT FREQ c\n";
    assertThat(Wire.askAll(store, commands)).isEqualTo(Wire.askAll(redis, commands));
  }

  @Test
  void aFullStoreRefusesAQueuedWriteButNotASentinel() throws IOException {
    try (Wire client = new Wire(store)) {
      client.ask("MULTI");
      client.ask("SET a 1");
      store.call("CONFIG", "SET", "maxmemory", 1);
      assertThat(client.ask("EXEC"))
          .startsWith("-EXECABORT Transaction discarded because of: OOM command not allowed");
      client.ask("MULTI");
      assertThat(client.ask("REPLICAOF NO ONE")).isEqualTo("+QUEUED");
      assertThat(client.ask("EXEC")).isEqualTo("*[+OK]");
    }
    assertThat(store.call("MEMORY", "DOCTOR")).asString().contains("over maxmemory");
  }

  @Test
  void whatKeysTakeAddsUpAndIsGivenBack() {
    long empty = store.infoNumber("used_memory");
    StringBuilder commands = new StringBuilder();
    for (int i = 0; i < 600; i++) {
      commands.append(
          "HSET h # #\nSADD s m#\nZADD z # #\nRPUSH l #\nAPPEND t #\n".replace("#", "" + i));
    }
    Wire.askAll(
        store, commands + "EXPIRE h 9000\nCOPY z y\nRENAME l k\nSPOP s 300\nLTRIM k 9 99\n");
    assertThat(store.infoNumber("used_memory") - empty)
        .isGreaterThan(100_000)
        .isEqualTo(
            keys(store, "*").stream()
                .mapToLong(key -> (Long) store.call("MEMORY", "USAGE", key))
                .sum());
    assertThat((List<?>) store.call("MEMORY", "STATS"))
        .map(String::valueOf)
        .containsSequence("keys.count", "6");
    store.call("DEL", "h", "s", "z", "y", "k", "t");
    assertThat(store.infoNumber("used_memory")).isEqualTo(empty);
  }
}
