package dev.picket.tests.store.replication;

import static dev.picket.tests.store.replication.Data.assertCopied;
import static dev.picket.tests.store.replication.Data.follow;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The store and redis-server replicate from each other. */
class MigrationIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void dataMovesFromRedisToTheStoreAndBackWithOneFullSync() {
    fleet.useTls();
    Server redis = fleet.server();
    Server store = fleet.store();
    for (Server server : List.of(redis, store)) {
      server.config(
          "requirepass admin",
          "user copier on >right +psync +replconf +ping",
          "masteruser copier",
          "masterauth right",
          "repl-ping-replica-period 3600");
      server.loginAs(null, "admin");
      server.start();
    }
    Data.write(redis, "a");
    store.call("CONFIG", "SET", "masterauth", "mistyped");
    store.call("REPLICAOF", redis.address().getHost(), redis.port());
    Wait.eventually(
        () -> assertThat(store.info().get("master_link_last_error")).contains("WRONGPASS"));
    assertThat(store.log()).doesNotContain("mistyped");

    store.call("CONFIG", "SET", "masterauth", "right");
    store.awaitFollowing(redis);
    Data.write(redis, "b");
    assertCopied(redis, store);
    List<String> replicaFields = replicationFields(store);
    List<String> masterFields = replicationFields(redis);

    redis.call("FAILOVER", "TO", store.address().getHost(), store.port());
    redis.awaitFollowing(store);
    Data.write(store, "c");
    assertCopied(store, redis);
    assertThat(replicationFields(redis)).isEqualTo(replicaFields);
    assertThat(replicationFields(store)).isEqualTo(masterFields);

    store.call("FAILOVER");
    store.awaitFollowing(redis);
    Data.write(redis, "d");
    assertCopied(redis, store);
    assertThat(store.info()).containsEntry("master_failover_state", "no-failover");
    assertThat(redis.infoNumber("sync_full") + store.infoNumber("sync_full")).isOne();
  }

  @Test
  void aReplicaWithoutHeapForTheMastersDataKeepsItsOwn() {
    Server redis = fleet.server();
    Server store = fleet.store();
    redis.config("enable-debug-command yes", "rdbcompression no");
    store.javaOptions("-Xmx96m");
    List.of(redis, store).forEach(Server::start);
    redis.call("DEBUG", "POPULATE", 12_000, "key", 10_000);
    store.call("SET", "old", "data");
    store.call("REPLICAOF", redis.address().getHost(), redis.port());
    Wait.eventually(() -> assertThat(store.log()).contains("the heap cannot hold"));
    assertThat(store.call("GET", "old")).isEqualTo("data");
  }

  private static List<String> replicationFields(Server server) {
    return ((String) server.call("INFO", "replication"))
        .lines()
        .map(line -> line.split(":", 2)[0])
        .toList();
  }

  @Test
  void snapshotsPassBothWaysInBothFramingsAndAStreamStopsTheReplica() {
    Server store = fleet.store();
    Server first = fleet.server();
    Server second = fleet.server();
    List.of(store, first, second).forEach(Server::start);
    Data.write(store, "a");
    follow(first, store);
    assertCopied(store, first);

    Path copy = fleet.dir().resolve("copy.rdb");
    var download =
        new ProcessBuilder(
            Program.tool("redis-cli"), "-p", "" + store.port(), "--rdb", copy.toString());
    assertThat(fleet.run("download", download).exitCode()).isZero();
    Program check =
        fleet.run("check", new ProcessBuilder(Program.tool("redis-check-rdb"), copy.toString()));
    assertThat(check.exitCode()).isZero();
    assertThat(check.output()).contains(Data.of(store).size() + " keys read");

    // The two arrive within the delay, and so share a snapshot that ends with a mark.
    first.call("REPLICAOF", "NO", "ONE");
    store.call(
        "CONFIG",
        "SET",
        "repl-diskless-sync",
        "yes",
        "repl-diskless-sync-delay",
        "3600",
        "repl-diskless-sync-max-replicas",
        "2");
    first.call("REPLICAOF", store.address().getHost(), store.port());
    Wait.eventually(() -> assertThat(store.info().get("slave0")).contains("wait_bgsave"));
    Data.write(store, "b");
    follow(second, store);
    Data.write(store, "c");
    assertCopied(store, first, second);
    assertThat(second.log()).contains("with EOF");

    first.call("REPLICAOF", "NO", "ONE");
    first.call("CONFIG", "SET", "repl-diskless-sync", "yes", "repl-diskless-sync-delay", "0");
    store.call("CONFIG", "SET", "repl-diskless-sync-delay", "0");
    store.call("SET", "diverged", "yes");
    follow(store, first);
    Data.write(first, "d");
    assertCopied(first, store, second);

    Map<String, Object> before = Data.of(store);
    first.call("XADD", "stream", "*", "field", "value");
    long afterStream = first.infoNumber("master_repl_offset");
    first.call("SET", "later", "yes");
    Wait.eventually(() -> assertThat(store.log()).contains("XADD failed", "the master's snapshot"));
    assertThat(store.infoNumber("slave_repl_offset")).isLessThan(afterStream);
    assertThat(Data.of(store)).isEqualTo(before);
    first.call("DEL", "stream");
    assertCopied(first, store);
  }
}
