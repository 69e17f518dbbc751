package dev.picket.tests.store.persistence;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.exceptions.JedisConnectionException;

/** Kills the store while clients write, and looks for each write that it had acknowledged. */
class CrashIT {
  private static final int WRITERS = 4;

  @RegisterExtension final Fleet fleet = new Fleet();
  private final AtomicLongArray acknowledged = new AtomicLongArray(WRITERS);
  private final List<CompletableFuture<Void>> clients = new ArrayList<>();
  private Server store;

  @Test
  void noAcknowledgedWriteIsLost() {
    store = fleet.store();
    store.config("appendfsync always", "enable-debug-command yes");
    store.start();

    // The AOF is turned on under load, and killed between rewrites.
    startWriters();
    store.call("CONFIG", "SET", "appendonly", "yes");
    store.config("appendonly yes");
    Data.awaitQuietDisk(store);
    awaitWrites();
    killAndCheck();

    // Small rewrites follow each other, so the kill meets any of their steps.
    for (String policy : List.of("always", "everysec", "no")) {
      store.call("CONFIG", "SET", "appendfsync", policy);
      startWriters();
      untilKilled(jedis -> Data.call(jedis, "BGREWRITEAOF"));
      Wait.until("rewrites have run", () -> store.infoNumber("aof_rewrites") > 3);
      awaitWrites();
      killAndCheck();
    }

    // The first write after a large rewrite has begun is acknowledged long before its end.
    store.call("DEBUG", "POPULATE", 200_000);
    store.call("BGREWRITEAOF");
    Data.awaitQuietDisk(store);
    startWriters();
    store.call("BGREWRITEAOF");
    store.call("SET", "during", "the rewrite");
    killAndCheck();
    assertThat(store.call("GET", "during")).isEqualTo("the rewrite");
    assertThat(store.call("DBSIZE")).isEqualTo(200_001L + 2 * WRITERS);
  }

  @Test
  void theFirstWriteAfterAChangeOfFolderIsInTheNewOne() throws IOException {
    store = fleet.store();
    store.config("appendonly yes", "enable-protected-configs yes");
    store.start();
    store.call("SET", "before", "1");
    Path elsewhere = Files.createDirectory(store.dir().resolve("elsewhere"));

    try (Jedis jedis = store.connect()) {
      jedis.configSet("dir", elsewhere.toString());
      jedis.set("after", "2");
      store.kill();
    }

    store.config("dir " + elsewhere);
    store.start();
    assertThat(store.call("EXISTS", "before", "after")).isEqualTo(2L);
  }

  private void startWriters() {
    for (int i = 0; i < WRITERS; i++) {
      int writer = i;
      untilKilled(
          jedis -> {
            long next = acknowledged.get(writer) + 1;
            List<Object> replies =
                Data.pipeline(
                    jedis,
                    List.of(
                        List.of("MULTI"),
                        List.of("INCR", "count" + writer),
                        List.of("RPUSH", "log" + writer, next),
                        List.of("EXEC")));
            assertThat(replies.get(3)).isEqualTo(List.of(next, next));
            acknowledged.set(writer, next);
          });
    }
  }

  private void untilKilled(Consumer<Jedis> step) {
    Runnable client =
        () -> {
          try (Jedis jedis = store.connect()) {
            while (true) {
              step.accept(jedis);
            }
          } catch (JedisConnectionException killed) {
            // That is how it ends.
          }
        };
    clients.add(CompletableFuture.runAsync(client, task -> new Thread(task).start()));
  }

  private void awaitWrites() {
    for (int i = 0; i < WRITERS; i++) {
      int writer = i;
      long before = acknowledged.get(writer);
      Wait.until("writes are acknowledged", () -> acknowledged.get(writer) > before + 3);
    }
  }

  private void killAndCheck() {
    store.kill();
    clients.forEach(CompletableFuture::join);
    store.start();
    try (Jedis jedis = store.connect()) {
      for (int writer = 0; writer < WRITERS; writer++) {
        long count = Long.parseLong(jedis.get("count" + writer));
        assertThat(count).isBetween(acknowledged.get(writer), acknowledged.get(writer) + 1);
        assertThat(jedis.lrange("log" + writer, 0, -1))
            .isEqualTo(LongStream.rangeClosed(1, count).mapToObj(Long::toString).toList());
        acknowledged.set(writer, count);
      }
    }
  }
}
