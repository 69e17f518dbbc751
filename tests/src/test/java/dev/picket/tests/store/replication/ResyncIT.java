package dev.picket.tests.store.replication;

import static dev.picket.tests.fixture.Server.Kind.STORE;
import static dev.picket.tests.store.replication.Data.assertCopied;
import static dev.picket.tests.store.replication.Data.follow;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;

/** Stores keep their place in the stream through failovers, chains and restarts. */
class ResyncIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void nothingButDivergenceCostsAFullSync() {
    Group group =
        fleet.group("m", STORE, STORE, STORE).config("repl-ping-replica-period 3600").start();
    Server old = group.master();
    Server heir = group.replica(0);
    Server other = group.replica(1);
    Data.write(old, "a");
    assertCopied(old, heir, other);
    assertThat((String) old.call("CLIENT", "LIST", "TYPE", "replica"))
        .hasLineCount(2)
        .contains("flags=S");
    assertThat((String) heir.call("CLIENT", "LIST", "TYPE", "master"))
        .hasLineCount(1)
        .contains("flags=M");
    assertThat(heir.call("HELLO").toString()).contains("role, replica");
    old.call("CLIENT", "KILL", "TYPE", "normal");
    heir.call("CLIENT", "KILL", "TYPE", "normal");
    assertThat(heir.call("CLIENT", "KILL", "TYPE", "master")).isEqualTo(1L);
    Wait.until("the replica is back", () -> old.infoNumber("sync_partial_ok") == 1);
    group.servers().forEach(server -> server.call("CONFIG", "RESETSTAT"));

    // One replica falls behind while the stream is in database 3, and no SELECT follows.
    other.call("SLAVEOF", "127.0.0.1", "0");
    Line.to(old).send("SELECT 3", "INCR counter", "QUIT").rest();
    assertCopied(old, heir);
    try (Line blocked = Line.to(old).send("BLPOP nothing 0")) {
      Wait.until("it blocks", () -> old.infoNumber("blocked_clients") == 1);
      heir.call("REPLICAOF", "NO", "ONE");
      follow(old, heir);
      assertThat(blocked.rest()).singleElement().asString().startsWith("-UNBLOCKED");
    }
    follow(other, old);
    Data.write(heir, "b");
    assertCopied(heir, old, other);
    assertThatThrownBy(() -> old.call("SET", "k", "v")).hasMessageStartingWith("READONLY");

    for (Server restarted : List.of(old, heir)) {
      restarted.call("CONFIG", "SET", "save", "3600 1");
      restarted.call("CONFIG", "REWRITE");
      assertThat(restarted.infoNumber("sync_full")).isZero();
      assertThat(restarted.terminate()).isZero();
      restarted.start();
      Data.write(heir, "c");
      assertCopied(heir, old, other);
      assertThat(restarted.infoNumber("sync_full")).isZero();
    }

    // A write that shares a transaction with the demotion is in no stream, and must be undone.
    old.call("REPLICAOF", "NO", "ONE");
    Line.to(heir)
        .send("MULTI", "SET stray 1", "REPLICAOF 127.0.0.1 " + old.port(), "EXEC", "QUIT")
        .rest();
    heir.awaitFollowing(old);
    assertCopied(old, heir, other);
    assertThat(old.infoNumber("sync_full")).isOne();
  }

  @Test
  void aMasterKeepsItsLimits() {
    Server master = fleet.store();
    master.config("repl-ping-replica-period 1", "client-output-buffer-limit replica 2mb 0 0");
    master.start();
    try (Line slow = Line.to(master);
        Jedis jedis = master.connect()) {
      slow.syncAs(1);
      assertThat(slow.nextCommand()).isEqualTo("PING");
      master.call("CLIENT", "PAUSE", "3600000", "WRITE");
      long offset = master.infoNumber("master_repl_offset");
      slow.send("REPLCONF ACK " + offset);
      Wait.throughout(
          Duration.ofMillis(1200),
          () -> assertThat(master.infoNumber("master_repl_offset")).isEqualTo(offset));
      Wait.eventually(() -> assertThat(master.info().get("slave0")).contains("offset=" + offset));
      master.call("CLIENT", "UNPAUSE");

      master.call("CONFIG", "SET", "min-replicas-to-write", "1", "min-replicas-max-lag", "3600");
      assertThatThrownBy(
              () -> {
                for (int i = 0; i < 200; i++) {
                  jedis.set("key", "x".repeat(1 << 20));
                }
              })
          .hasMessageStartingWith("NOREPLICAS");
    }
    Wait.eventually(() -> assertThat(master.log()).contains("client-output-buffer-limit"));
    Wait.eventually(() -> assertThat(master.infoNumber("repl_backlog_histlen")).isEqualTo(1 << 20));

    String id = master.info().get("master_replid");
    try (Line tooOld = Line.to(master)) {
      assertThat(tooOld.send("PSYNC " + id + " 1").next()).startsWith("+FULLRESYNC " + id);
      master.call("CONFIG", "SET", "repl-timeout", "1", "repl-backlog-ttl", "1");
      Wait.eventually(() -> assertThat(master.info()).containsEntry("repl_backlog_active", "0"));
    }
    assertThat(master.log()).contains("passed repl-timeout");
    assertThat(master.info().get("master_replid")).isNotEqualTo(id);
  }

  @Test
  void aSyncThatStartsAtOnceLeavesOutAReplicaWithinItsDelay() {
    Server master = fleet.store();
    master.config("repl-diskless-sync yes", "repl-diskless-sync-delay 3600");
    master.start();
    askToContinue(master, 1);

    try (Line hasty = Line.to(master)) {
      assertThat(hasty.send("SYNC").next()).startsWith("$");
      Wait.eventually(() -> assertThat(master.info().get("slave1")).contains("state=online"));
      assertThat(master.info().get("slave0")).contains("port=1,state=wait_bgsave");
    }
  }

  @Test
  void aReplicaThatComesWithinAnothersDelaySharesItsSnapshot() {
    Server master = fleet.store();
    master.config("repl-diskless-sync yes", "repl-diskless-sync-delay 3");
    master.start();
    Line first = askToContinue(master, 1);
    master.call("CONFIG", "SET", "repl-diskless-sync-delay", "3600");
    Line second = askToContinue(master, 2);

    assertThat(second.next()).startsWith("+FULLRESYNC").isEqualTo(first.next());
    assertThat(second.next()).startsWith("$EOF:").isEqualTo(first.next());
  }

  /** Plays a replica with data that the master does not know. */
  private Line askToContinue(Server master, int port) {
    Line replica = fleet.closeLater(Line.to(master));
    assertThat(replica.send("REPLCONF listening-port " + port + " capa eof").next())
        .isEqualTo("+OK");
    replica.send("PSYNC " + "a".repeat(40) + " 1000");
    Wait.until("it waits", () -> master.log().contains(":" + port + " needs a full sync"));
    return replica;
  }
}
