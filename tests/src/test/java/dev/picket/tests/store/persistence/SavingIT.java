package dev.picket.tests.store.persistence;

import static dev.picket.tests.fixture.Server.Kind.REDIS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;

/** When the store saves and rewrites, and what the files then hold. */
class SavingIT {
  private static final int KEYS = 100_000;

  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void aSnapshotUnderHeavyWritingIsTheDataAtItsStart() {
    long seed = Long.getLong("seed", new Random().nextLong());
    System.out.println("SavingIT seed " + seed);
    Random random = new Random(seed);
    Server store = fleet.store();
    Server twin = fleet.server();
    List<List<Object>> before = writes(random, KEYS);
    for (Server server : List.of(store, twin)) {
      server.config("enable-debug-command yes");
      server.start();
      try (Jedis jedis = server.connect()) {
        Data.pipeline(jedis, before);
      }
    }

    try (Jedis jedis = store.connect()) {
      List<List<Object>> first =
          new ArrayList<>(
              List.of(List.of("BGSAVE"), List.of("SWAPDB", 0, 1), List.of("SELECT", 1)));
      first.addAll(writes(random, 20_000));
      assertThat(Data.pipeline(jedis, first).get(0)).isEqualTo("Background saving started");
      while (jedis.info("persistence").contains("rdb_bgsave_in_progress:1")) {
        Data.pipeline(jedis, writes(random, 2000));
      }
    }

    store.runAs(REDIS);
    store.restart();
    assertThat(store.call("DBSIZE")).isEqualTo(twin.call("DBSIZE"));
    assertThat(store.call("DEBUG", "DIGEST")).isEqualTo(twin.call("DEBUG", "DIGEST"));
  }

  private static List<List<Object>> writes(Random random, int count) {
    List<List<Object>> commands = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int n = random.nextInt(1000);
      int key = random.nextInt(random.nextBoolean() ? 10 : KEYS);
      commands.add(
          switch (random.nextInt(10)) {
            case 0 -> List.of("APPEND", "string" + key, n);
            case 1 -> List.of("RPUSH", "list" + key, n, i);
            case 2 -> List.of("LPOP", "list" + key);
            case 3 -> List.of("SADD", "set" + key, n);
            case 4 -> List.of("HINCRBY", "hash" + key, n, 1);
            case 5 -> List.of("ZINCRBY", "zset" + key, 1, n);
            case 6 -> List.of("DEL", "string" + key);
            case 7 -> List.of("RENAME", "string" + key, "string" + n);
            case 8 -> List.of("PEXPIREAT", "string" + key, 32_000_000_000_000L);
            default -> List.of("SET", "string" + key, n);
          });
    }
    return commands;
  }

  @Test
  void rulesFlushAllAndShutdownWriteTheFile() throws IOException {
    Server store = fleet.store();
    store.config("save 900 1", "save 1 2", "dbfilename data.rdb", "enable-debug-command yes");
    store.start();
    assertThat(store.call("CONFIG", "GET", "save")).isEqualTo(List.of("save", "900 1 1 2"));
    long started = (Long) store.call("LASTSAVE");

    store.call("MSET", "a", 1, "b", 2);
    Wait.until("the rule has saved", () -> (Long) store.call("LASTSAVE") > started);
    assertThat(store.info()).containsEntry("rdb_changes_since_last_save", "0");
    assertThat(keysInFile(store)).isEqualTo(2);

    store.call("CONFIG", "SET", "save", "");
    store.call("DEBUG", "POPULATE", 10_000);
    try (Jedis jedis = store.connect()) {
      Data.pipeline(
          jedis,
          List.of(List.of("MULTI"), List.of("BGSAVE"), List.of("SET", "c", 3), List.of("EXEC")));
      Data.awaitQuietDisk(store);
      store.call("FLUSHALL");
      assertThat(keysInFile(store)).as("without rules FLUSHALL leaves the file").isEqualTo(10_003);
      store.call("DEBUG", "RELOAD", "NOSAVE");
      assertThat(jedis.dbSize()).isEqualTo(10_003);

      store.call("CONFIG", "SET", "save", "900 1");
      assertThat(Data.pipeline(jedis, List.of(List.of("BGSAVE"), List.of("FLUSHALL"))))
          .containsExactly("Background saving started", "OK");
      assertThat(keysInFile(store)).isZero();
    }

    store.call("SET", "last", 1);
    assertThat(store.terminate()).isZero();
    assertThat(keysInFile(store)).isOne();
    assertThat(store.dir().toFile().list()).noneMatch(name -> name.startsWith("temp-"));
  }

  private long keysInFile(Server store) throws IOException {
    Server reader = fleet.server();
    Files.copy(store.dir().resolve("data.rdb"), reader.dir().resolve("dump.rdb"));
    reader.start();
    long keys = (Long) reader.call("DBSIZE");
    reader.kill();
    return keys;
  }

  @Test
  void theAofIsRewrittenAsItGrowsAndCanBeTurnedOffAndOnAndMoved() throws IOException {
    Server store = fleet.store();
    store.config(
        "appendonly yes",
        "auto-aof-rewrite-min-size 100kb",
        "enable-debug-command yes",
        "enable-protected-configs yes");
    store.javaOptions("-Xmx64m");
    store.start();
    Data.fill(store, "a");
    Wait.until("a rewrite has begun", () -> store.infoNumber("aof_rewrites") > 1);
    Data.awaitQuietDisk(store);
    assertThat(store.infoNumber("aof_base_size")).isGreaterThan(1000);

    store.call("CONFIG", "SET", "appendonly", "no");
    assertThat(store.info()).containsEntry("aof_enabled", "0");
    Data.fill(store, "while off");
    for (String setting : List.of("yes", "no", "yes")) {
      store.call("CONFIG", "SET", "appendonly", setting);
    }
    Data.fill(store, "on again");
    // It is more than may wait for the disk with this heap, so writes pause for a moment.
    store.call("SET", "large", "x".repeat(3 << 20));
    store.call("DEL", "large");
    Map<String, Object> data = Data.of(store);
    Data.awaitQuietDisk(store);
    store.call("CONFIG", "SET", "auto-aof-rewrite-percentage", 0);
    store.call("RPUSH", "queue", "taken long ago");
    store.call("LPOP", "queue");
    try (Socket waiter = new Socket(store.realAddress().getHost(), store.port())) {
      waiter.getOutputStream().write("BLPOP queue 0\r\n".getBytes(StandardCharsets.US_ASCII));
      Wait.until("it waits", () -> store.infoNumber("blocked_clients") == 1);
      store.call("DEBUG", "LOADAOF");
      assertThat(store.infoNumber("blocked_clients")).isOne();
    }
    assertThat(Data.of(store)).isEqualTo(data);
    store.call("DEBUG", "RELOAD");
    assertThat(Data.of(store)).isEqualTo(data);

    Path elsewhere = Files.createDirectory(store.dir().resolve("elsewhere"));
    store.call("CONFIG", "SET", "dir", elsewhere);
    store.call("CONFIG", "REWRITE");
    assertThat(store.terminate()).isZero();
    store.runAs(REDIS);
    store.start();
    assertThat(Data.of(store)).isEqualTo(data);
  }
}
