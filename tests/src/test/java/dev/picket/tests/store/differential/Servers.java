package dev.picket.tests.store.differential;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.util.List;

/** The store, a redis-server that replicates from it, and another to compare both with. */
record Servers(Server store, Server replica, Server redis) {
  static Servers start(Fleet fleet) {
    Group group = fleet.group("store", Server.Kind.STORE, Server.Kind.REDIS);
    Servers servers = new Servers(group.master(), group.replicas().get(0), fleet.server());
    // Redis notices that a wait is over only so often.
    servers.redis.config("hz 500");
    servers.store.javaOptions("-Xmx128m");
    servers.store.launch();
    servers.redis.start();
    servers.store.awaitReady();
    servers.replica.start();
    servers.replica.awaitFollowing(servers.store);
    return servers;
  }

  Twin connect(int protocol) {
    return new Twin(store, redis, protocol);
  }

  /** Compares all data of the store, and of its replica, with Redis's. */
  void compareData() {
    try (Twin own = connect(2);
        Twin replicated = new Twin(replica, redis, 2)) {
      own.compareData();
      long offset = store.infoNumber("master_repl_offset");
      Wait.until(
          "the replica has caught up", () -> replica.infoNumber("slave_repl_offset") >= offset);
      try {
        replicated.compareData();
      } catch (Disagreement e) {
        throw e.on("the store's replica");
      }
    }
    // A second full sync would hide what the stream got wrong.
    assertThat(store.infoNumber("sync_full")).isEqualTo(1);
  }

  /** Sets the limits of the compact forms, by both kinds of name. */
  void setLimits(int hashEntries, int intsetEntries, int zsetEntries, int bytes) {
    for (Server server : List.of(store, replica, redis)) {
      server.call(
          "CONFIG",
          "SET",
          "hash-max-ziplist-entries",
          hashEntries,
          "hash-max-listpack-value",
          bytes,
          "set-max-intset-entries",
          intsetEntries,
          "zset-max-listpack-entries",
          zsetEntries,
          "zset-max-ziplist-value",
          bytes);
    }
  }
}
