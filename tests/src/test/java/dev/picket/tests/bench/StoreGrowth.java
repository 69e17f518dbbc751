package dev.picket.tests.bench;

import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;

/** What millions of keys cost a data server in memory, in speed and in stalls. */
final class StoreGrowth {
  static final List<Measure> ALL =
      List.of(
          new Measure("keys-1m", 1, trial -> keys(trial, 1)),
          new Measure("keys-10m", 1, trial -> keys(trial, 10)),
          new Measure("stalls", 5, StoreGrowth::stalls));

  private static final int MILLION = 1_000_000;
  private static final int KEYS_IN_A_BATCH = 10_000;
  private static final int KEYS_FOR_STALLS = 5 * MILLION;

  /** The store writes the one over the old value, and must allocate for the other. */
  private static final String SHORTER = "changed";

  private static final String LONGER = "changed to twice its length";

  private StoreGrowth() {}

  private static void keys(Trial trial, int millions) {
    int count = millions * MILLION;
    String store = "Store, " + millions + " million keys: ";
    Server server = trial.server();
    server.start();
    long empty = bytesInUse(trial, server);
    fill(server, count);
    String gets = "-r " + count + " -t get -P 16 -n 1500000";
    Load.on(trial, server, gets);
    double rate = Load.on(trial, server, gets).thousandsASecond();
    trial.note(store + "GET `-P 16`", Unit.THOUSANDS_A_SECOND, rate);
    trial.note(store + "memory of the process", Unit.MEGABYTES, Usage.residentMegabytes(server));
    double perKey = (double) (bytesInUse(trial, server) - empty) / count;
    trial.note(store + "in use per key", Unit.BYTES, perKey);
  }

  /** Redis's {@code used_memory}, or the live objects that the JVM itself counts. */
  private static long bytesInUse(Trial trial, Server server) {
    if (!trial.isPicket()) {
      return server.infoNumber("used_memory");
    }
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    var count = new ProcessBuilder(jcmd, Long.toString(server.pid()), "GC.class_histogram");
    Program program = trial.fleet().run("histogram", count);
    if (program.exitCode() != 0) {
      throw new AssertionError("jcmd failed: " + program.output());
    }
    String output = program.output().strip();
    return Long.parseLong(output.substring(output.lastIndexOf(' ') + 1));
  }

  private static void fill(Server server, int count) {
    try (Jedis jedis = server.connect();
        Pipeline pipeline = jedis.pipelined()) {
      for (int i = 0; i < count; i++) {
        pipeline.set(key(i), "value:" + i);
        if (i % KEYS_IN_A_BATCH == 0) {
          pipeline.sync();
        }
      }
    }
  }

  /** The names that {@code redis-benchmark -r} uses. */
  private static String key(int number) {
    return "key:" + Long.toString(1_000_000_000_000L + number).substring(1);
  }

  private static void stalls(Trial trial) {
    Server master = trial.server();
    master.start();
    fill(master, KEYS_FOR_STALLS);
    Runnable save =
        () -> {
          master.call("BGSAVE");
          Wait.until("the save ends", () -> master.infoNumber("rdb_bgsave_in_progress") == 0);
        };
    String store = "Store, 5 million keys: longest SET during ";
    trial.note(store + "BGSAVE", Unit.MILLIS, longestWriteMillis(master, SHORTER, save));
    trial.note(store + "a full sync", Unit.MILLIS, longestInSyncMillis(trial, master, SHORTER));
    trial.note(
        store + "a full sync, if each value doubles",
        Unit.MILLIS,
        longestInSyncMillis(trial, master, LONGER));
  }

  private static double longestInSyncMillis(Trial trial, Server master, String value) {
    Server replica = trial.server();
    replica.start();
    Runnable sync =
        () -> {
          replica.call("REPLICAOF", master.address().getHost(), master.port());
          replica.awaitFollowing(master);
        };
    double longest = longestWriteMillis(master, value, sync);
    replica.kill();
    return longest;
  }

  private static double longestWriteMillis(Server server, String value, Runnable during) {
    double longest = 0;
    try (Jedis jedis = server.connect()) {
      CompletableFuture<Void> work = CompletableFuture.runAsync(during);
      while (!work.isDone()) {
        String key = key(ThreadLocalRandom.current().nextInt(KEYS_FOR_STALLS));
        long start = System.nanoTime();
        jedis.set(key, value);
        longest = Math.max(longest, Trial.millisSince(start));
      }
      Io.run(work::get);
    }
    return longest;
  }
}
