package dev.picket.tests.store.script;

import static dev.picket.tests.store.script.Lua.errorOf;
import static dev.picket.tests.store.script.Lua.eval;
import static dev.picket.tests.store.script.Lua.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.args.FunctionRestorePolicy;

/**
 * What scripts and libraries leave in the files and on replicas, with redis-server on both sides.
 */
class ScriptEffectsIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  private static String library(String name) {
    return "#!lua name=%1$s\nredis.register_function{function_name='%1$s', flags={'no-writes'}, callback=function() return '%1$s' end}"
        .formatted(name);
  }

  private static void assertHas(Server server, String... names) {
    Wait.eventually(
        () -> {
          for (String name : names) {
            assertThat(server.call("FCALL_RO", name, 0)).isEqualTo(name);
          }
          assertThat((List<?>) server.call("FUNCTION", "LIST")).hasSize(names.length);
        });
  }

  @Test
  void librariesPassFromRedisThroughTheStoreToRedisAndSurviveRestarts() {
    Group group = fleet.group("m", Server.Kind.REDIS, Server.Kind.STORE);
    Server redis = group.master();
    Server store = group.replica(0);
    redis.start();
    redis.call("FUNCTION", "LOAD", library("synced"));
    store.config("appendonly yes", "aof-use-rdb-preamble no", "enable-debug-command yes");
    store.start();
    store.awaitFollowing(redis);
    redis.call("FUNCTION", "LOAD", library("streamed"));
    assertHas(store, "synced", "streamed");
    errorOf(store, "EVAL", "return redis.call('set', 'k', 1)", 0)
        .hasMessageStartingWith("READONLY");

    store.call("REPLICAOF", "NO", "ONE");
    redis.call("FUNCTION", "LOAD", library("dumped"));
    try (Jedis from = redis.connect();
        Jedis to = store.connect()) {
      to.functionRestore(from.functionDump(), FunctionRestorePolicy.REPLACE);
      from.functionRestore(to.functionDump(), FunctionRestorePolicy.FLUSH);
      assertHas(redis, "synced", "streamed", "dumped");
    }
    redis.call("FUNCTION", "FLUSH");
    redis.call("REPLICAOF", store.address().getHost(), store.port());
    assertHas(redis, "synced", "streamed", "dumped");
    store.call("FUNCTION", "DELETE", "streamed");
    store.call("FLUSHALL");
    assertHas(redis, "synced", "dumped");

    Wait.until(
        "the AOF is written",
        () ->
            store.infoNumber("aof_rewrite_in_progress") + store.infoNumber("aof_rewrite_scheduled")
                == 0);
    for (String reload : List.of("LOADAOF", "RELOAD")) {
      store.call("DEBUG", reload);
      assertHas(store, "synced", "dumped");
    }
    assertThat(store.terminate()).isZero();
    redis.kill();
    store.runAs(Server.Kind.REDIS);
    store.start();
    assertHas(store, "synced", "dumped");
  }

  @Test
  void aLibraryThatWasStoredByAnEarlierVersionLoads() throws IOException {
    Server store = fleet.store();
    try (InputStream file = getClass().getResourceAsStream("/store-functions-1/dump.rdb")) {
      Files.copy(file, store.dir().resolve("dump.rdb"));
    }
    store.start();
    assertHas(store, "stored");
  }

  @Test
  void effectsAreOneTransactionThatPausesAndAcknowledgementsHold() throws IOException {
    Group group = fleet.group("m", Server.Kind.STORE, Server.Kind.REDIS);
    Server store = group.master();
    Server replica = group.replica(0);
    Path classes = fleet.dir().resolve("classes.log");
    store.javaOptions("-Xlog:class+load:file=" + classes);
    store.config("appendonly yes", "appendfsync always", "min-replicas-to-ack 1");
    group.start();
    store.call("FUNCTION", "FLUSH");
    store.call("SCRIPT", "EXISTS", "none");
    assertThat(Files.readString(classes)).contains("FunctionCommand").doesNotContain("org.luaj");

    eval(
        store,
        """
        redis.call('set', 'everywhere', 1)
        redis.set_repl(redis.REPL_NONE) redis.call('set', 'nowhere', 1)
        redis.set_repl(redis.REPL_AOF) redis.call('set', 'logged', 1)
        redis.set_repl(redis.REPL_REPLICA) redis.call('set', 'replicated', 1)""");
    assertThat(replica.call("MGET", "everywhere", "nowhere", "logged", "replicated"))
        .isEqualTo(Arrays.asList("1", null, null, "1"));
    try (var files = Files.list(store.dir().resolve("appendonlydir"))) {
      String aof =
          Files.readString(
              files.filter(file -> file.toString().endsWith("incr.aof")).findFirst().orElseThrow());
      assertThat(aof.replaceAll("[*$]\\d+\r\n", "").replace("\r\n", " "))
          .endsWith("MULTI set everywhere 1 set logged 1 EXEC ");
    }

    store.call("CLIENT", "PAUSE", 600_000, "WRITE");
    CompletableFuture<String> paused =
        inBackground(store, "EVAL", "return redis.call('incr', 'n')", 0);
    Wait.until(
        "the script waits", () -> store.call("CLIENT", "LIST").toString().contains("flags=b"));
    assertThat(store.call("EVAL_RO", "return redis.call('exists', 'n')", 0)).isEqualTo(0L);
    assertThat(eval(store, "#!lua flags=no-writes\nreturn redis.call('exists', 'n')"))
        .isEqualTo(0L);

    replica.freeze();
    store.call("CLIENT", "UNPAUSE");
    Wait.until("the script has run", () -> "1".equals(store.call("GET", "n")));
    assertThat(paused.getNow("unanswered")).isNotEqualTo("1");
    replica.resume();
    Wait.until("the replica has the write", () -> "1".equals(replica.call("GET", "n")));
  }
}
