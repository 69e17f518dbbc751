package dev.picket.tests.store.eviction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.protocol.Wire;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;

/** Caches that are given more than they hold. {@code -Dcache.mb=100} makes the first one larger. */
class FullCacheIT {
  private static final int MEGABYTES = Integer.getInteger("cache.mb", 4);
  private static final String VALUE = "v".repeat(1000);
  private static final int BATCH = 100;

  @RegisterExtension final Fleet fleet = new Fleet();

  private static void put(Jedis jedis, IntStream keys) {
    String[] pairs =
        keys.mapToObj(key -> List.of("key:" + key, VALUE))
            .flatMap(List::stream)
            .toArray(String[]::new);
    if (pairs.length > 0) {
      jedis.mset(pairs);
    }
  }

  private static void write(Server server, int keys) {
    try (Jedis jedis = server.connect()) {
      for (int first = 0; first < keys; first += BATCH) {
        put(jedis, IntStream.range(first, first + BATCH));
      }
    }
  }

  /** Reads the keys, writes those that it missed, and counts the hits. */
  private static int visit(Jedis jedis, int[] keys) {
    List<String> values =
        jedis.mget(Arrays.stream(keys).mapToObj(key -> "key:" + key).toArray(String[]::new));
    int[] missed =
        IntStream.range(0, keys.length)
            .filter(i -> values.get(i) == null)
            .map(i -> keys[i])
            .toArray();
    put(jedis, Arrays.stream(missed));
    return keys.length - missed.length;
  }

  @Test
  void aCacheTakesTenTimesItsSizeAndHitsAsOftenAsRedis() {
    long limit = (long) MEGABYTES << 20;
    Server store = fleet.store();
    store.config("maxmemory " + limit, "maxmemory-policy allkeys-lru", "save \"\"");
    store.start();
    assertThat(store.infoNumber("heap_max")).isLessThan(3 * limit + (300 << 20));
    assertThatThrownBy(() -> store.call("CONFIG", "SET", "maxmemory", 100 * limit))
        .hasMessageContaining("maxmemory can be at most");
    int universe = (int) (10 * limit / VALUE.length());
    write(store, universe);
    Wait.until("it fits", () -> store.infoNumber("used_memory") <= limit);
    long held = (Long) store.call("DBSIZE");
    assertThat(held * VALUE.length()).isGreaterThan(limit * 8 / 10);

    Server redis = fleet.server();
    redis.config("maxmemory-policy allkeys-lru", "save \"\"");
    redis.start();
    write(redis, (int) held);
    redis.call("CONFIG", "SET", "maxmemory", redis.infoNumber("used_memory"));
    store.call("FLUSHALL");
    redis.call("FLUSHALL");
    compareHitRates(store, redis, universe, held);
  }

  private static void compareHitRates(Server store, Server redis, int universe, long held) {
    long seed = Long.getLong("seed", new Random().nextLong());
    System.out.println("FullCacheIT seed " + seed);
    Random random = new Random(seed);
    double[] zipf = IntStream.rangeClosed(1, universe).mapToDouble(rank -> 1.0 / rank).toArray();
    Arrays.parallelPrefix(zipf, Double::sum);
    long batches = 10 * held / BATCH;
    double ours = 0;
    double theirs = 0;
    try (Jedis tested = store.connect();
        Jedis oracle = redis.connect()) {
      // The first half warms them up. They take turns, so that their clocks see the same workload.
      for (long batch = -batches; batch < batches; batch++) {
        int[] keys =
            random
                .doubles(BATCH, 0, zipf[universe - 1])
                .mapToInt(share -> Math.abs(Arrays.binarySearch(zipf, share) + 1))
                .toArray();
        double points = batch < 0 ? 0 : 100.0 / batches / BATCH;
        ours += points * visit(tested, keys);
        theirs += points * visit(oracle, keys);
      }
      System.out.printf(
          "Hit rates: store %.1f%% with %d keys, Redis %.1f%% with %d%n",
          ours, tested.dbSize(), theirs, oracle.dbSize());
      assertThat(oracle.dbSize()).isBetween(held * 85 / 100, held * 115 / 100);
    }
    assertThat(ours).isGreaterThan(theirs - 3);
  }

  @Test
  void aSmallHeapEvictsByItselfAndOutlivesAHugeReply() {
    Server store = fleet.store();
    store.config("maxmemory-policy allkeys-lru", "save \"\"");
    store.javaOptions("-Xmx64m");
    store.start();
    store.call("SETRANGE", "big", 400_000, "x");
    store.call("HSET", "hash", "f", "x".repeat(400_000));
    String commands =
        "MGET"
            + " big".repeat(1000)
            + "\nHMGET hash"
            + " f".repeat(1000)
            + "\nMULTI\n"
            + "GET big\n".repeat(1000)
            + "INCR ran\nEXEC\nGET ran\n";
    assertThat(Wire.askAll(store, commands))
        .map(Wire.Value::toString)
        .endsWith("$1")
        .filteredOn(reply -> reply.startsWith("-"))
        .hasSize(3)
        .allMatch(error -> error.contains("its reply is over the limit"));

    write(store, 80_000);
    assertThat(store.infoNumber("evicted_keys")).isPositive();
    assertThat((Long) store.call("DBSIZE")).isGreaterThan(5000);
  }
}
