package dev.picket.tests.store.replication;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code min-replicas-to-ack} and WAIT, mostly with replicas that the test plays. */
class HeldRepliesIT {
  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Server master;

  @BeforeAll
  static void start() {
    master = fleet.store();
    master.config("repl-ping-replica-period 3600", "repl-timeout 3600");
    master.start();
  }

  @BeforeEach
  void reset() {
    master.call("REPLICAOF", "NO", "ONE");
    master.call("CLIENT", "KILL", "TYPE", "replica");
    master.call(
        "CONFIG",
        "SET",
        "min-replicas-to-ack",
        "0",
        "min-replicas-to-write",
        "0",
        "min-replicas-max-lag",
        "3600",
        "replica-read-only",
        "yes");
    master.call("FLUSHALL");
    require(1);
  }

  private static void require(int replicas) {
    master.call("CONFIG", "SET", "min-replicas-to-ack", replicas);
  }

  private static Line connect() {
    return fleet.closeLater(Line.to(master));
  }

  private static Line replica(int port) {
    Line replica = connect();
    replica.syncAs(port);
    return replica;
  }

  /** Sets a key, and returns once a reader can see it. */
  private static Line write(String key) {
    Line client = connect().send("SET " + key + " 1");
    Wait.until(key + " is set", () -> master.call("GET", key) != null);
    return client;
  }

  private static void acknowledgeAll(Line replica) {
    replica.send("REPLCONF ACK " + master.infoNumber("master_repl_offset"));
  }

  private static void readThrough(Line replica, String command) {
    assertThat(replica.commands().anyMatch(command::equals)).as(command).isTrue();
  }

  /** Reads up to the request that follows the key's write, and answers it. */
  private static void acknowledge(Line replica, String key) {
    readThrough(replica, "SET " + key + " 1");
    readThrough(replica, "REPLCONF GETACK *");
    acknowledgeAll(replica);
  }

  @Test
  void aReplyWaitsForItsOwnOffsetFromEnoughDistinctReplicas() {
    require(2);
    List<Line> oneReplicaAndATool = List.of(replica(1), replica(1), replica(0));
    Line second = replica(2);
    long before = master.infoNumber("master_repl_offset");
    Line client = write("k");
    Line changesNothing = connect().send("SETNX k 2");

    oneReplicaAndATool.forEach(replica -> acknowledge(replica, "k"));
    second.send("REPLCONF ACK " + (before + 1), "REPLCONF ACK " + Long.MAX_VALUE);
    client.assertSilent();
    changesNothing.assertSilent();

    acknowledge(second, "k");
    assertThat(client.next()).isEqualTo("+OK");
    assertThat(changesNothing.next()).isEqualTo(":0");
  }

  @Test
  void withoutReplicasSentinelsAreAnsweredAndWritesAreHeldAndThenRefused() {
    Line client = write("k");
    assertThat(connect().send("PING", "PUBLISH hello 1", "QUIT").rest())
        .containsExactly("+PONG", ":0", "+OK");
    master.call("CONFIG", "SET", "min-replicas-max-lag", "1");
    Wait.until("it is overdue", () -> master.infoNumber("oldest_unacknowledged_write_ms") > 1200);
    assertThatThrownBy(() -> master.call("SET", "more", "1")).hasMessageStartingWith("NOREPLICAS");
    client.assertSilent();

    master.call("CONFIG", "SET", "min-replicas-max-lag", "3600");
    Server redis = fleet.server();
    redis.start();
    Data.follow(redis, master);
    assertThat(client.next()).isEqualTo("+OK");
    for (long count = 1; count <= 20; count++) {
      assertThat(master.call("INCR", "n")).isEqualTo(count);
      assertThat(redis.call("GET", "n")).isEqualTo("" + count);
    }
    redis.kill();
  }

  private static void inheritSetFromAnotherMaster() {
    Server redis = fleet.server();
    redis.config("repl-diskless-sync-delay 0");
    redis.start();
    redis.call("SADD", "set", "member");
    Data.follow(master, redis);
    // So that the offset is beyond any that the master has had.
    redis.call("SET", "padding", "x".repeat(100_000));
    Wait.until("the padding has come", () -> master.call("GET", "padding") != null);
    master.call("REPLICAOF", "NO", "ONE");
    redis.kill();
  }

  @Test
  void waitAfterAWriteThatFindsItsWorkDoneCoversWhatTheFormerMasterSent() {
    require(0);
    inheritSetFromAnotherMaster();
    Line replica = replica(1);
    Wait.until("it is online", () -> master.info().get("slave0").contains("state=online"));
    long behind = master.infoNumber("master_repl_offset") - 1;
    replica.send("REPLCONF ACK " + behind);
    Wait.until("it is heard", () -> master.info().get("slave0").contains("offset=" + behind));

    Line client = connect().send("SADD set member", "WAIT 1 20", "WAIT 1 0");

    assertThat(List.of(client.next(), client.next())).containsExactly(":0", ":0");
    acknowledgeAll(replica);
    assertThat(client.next()).isEqualTo(":1");
  }

  @Test
  void failoverAndAClientsPauseDoNotEndOrWidenEachOther() {
    require(0);
    replica(1);
    write("unacknowledged");

    master.call("FAILOVER");
    Line writer = connect().send("CLIENT UNPAUSE", "SET held 1");
    assertThat(writer.next()).isEqualTo("+OK");
    writer.assertSilent();
    master.call("CLIENT", "PAUSE", "10", "ALL");
    master.call("PING");
    master.call("CLIENT", "PAUSE", "60000", "WRITE");
    master.call("FAILOVER", "ABORT");
    writer.assertSilent();

    master.call("CLIENT", "UNPAUSE");
    assertThat(writer.next()).isEqualTo("+OK");
  }

  @Test
  void aWriteThatFindsItsWorkDoneWaitsForDataThatCameInAFullSync() {
    inheritSetFromAnotherMaster();

    Line client = connect().send("SADD set member");
    client.assertSilent();
    Line replica = replica(1);
    Wait.until("it is online", () -> master.info().get("slave0").contains("state=online"));
    acknowledgeAll(replica);
    assertThat(client.next()).isEqualTo(":0");
  }

  @Test
  void aConfigSetThatFailsReleasesNothing() {
    Line client = write("k");
    assertThatThrownBy(
            () -> master.call("CONFIG", "SET", "min-replicas-to-ack", 0, "maxclients", 1 << 30))
        .hasMessageContaining("maxclients");
    client.assertSilent();
    require(0);
    assertThat(client.next()).isEqualTo("+OK");
  }

  @Test
  void aPauseDoesNotKeepBackAcknowledgements() {
    Line replica = replica(1);
    Line client = connect().send("SET k 1", "CLIENT PAUSE 3600000 WRITE");
    acknowledge(replica, "k");
    assertThat(client.next()).isEqualTo("+OK");
    assertThat(client.next()).isEqualTo("+OK");
    master.call("CLIENT", "UNPAUSE");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "REPLICAOF 127.0.0.1 0",
        "REPLICAOF 127.0.0.1 0,REPLICAOF NO ONE",
        "REPLICAOF 127.0.0.1 0,CONFIG SET min-replicas-to-ack 0",
        "MULTI,REPLICAOF 127.0.0.1 0,REPLICAOF NO ONE,CONFIG SET min-replicas-to-ack 0,EXEC"
      })
  void aDemotionDisconnectsThoseWhoWait(String commands) {
    Line replica = replica(1);
    Line client = write("k");
    readThrough(replica, "REPLCONF GETACK *");
    assertThat(connect().send(commands.split(",", -1)).send("QUIT").rest())
        .noneMatch(reply -> reply.startsWith("-"));
    assertThat(client.rest()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SET k 1,REPLICAOF 127.0.0.1 0",
        "MULTI,SET k 1,REPLICAOF 127.0.0.1 0,EXEC",
        "MULTI,REPLICAOF 127.0.0.1 0,SET k 1,EXEC"
      })
  void aClientThatDemotesTheMasterGetsNoConfirmationEither(String commands) {
    master.call("CONFIG", "SET", "replica-read-only", "no");
    List<String> replies = connect().send(commands.split(",", -1)).rest();
    assertThat(replies)
        .isSubsetOf(commands.startsWith("MULTI") ? List.of("+OK", "+QUEUED") : List.of());
    assertThatThrownBy(() -> master.call("SET", "k", "2")).hasMessageStartingWith("READONLY");
  }

  @Test
  void waitCountsTheReplicasThatHaveTheClientsOwnWrites() {
    require(0);
    Line quick = replica(1);
    Line slow = replica(2);
    Line client = write("k").send("WAIT 1 0", "WAIT 2 20", "WAIT 2 0");
    acknowledge(quick, "k");
    assertThat(List.of(client.next(), client.next(), client.next()))
        .containsExactly("+OK", ":1", ":1");
    acknowledge(slow, "k");
    assertThat(client.next()).isEqualTo(":2");

    write("another");
    assertThat(client.send("WAIT 2 0").next()).isEqualTo(":2");
  }

  @Test
  void aReplicaThatStillHasItsOldLinkCountsOnceAndTwoBehindOneAddressCountTwice() {
    require(0);
    Line old = replica(1);
    Line client = write("k").send("WAIT 1 0");
    acknowledge(old, "k");
    assertThat(List.of(client.next(), client.next())).containsExactly("+OK", ":1");

    List<Line> newLinkAndTwoWithoutPort = List.of(replica(1), replica(0), replica(0));
    Wait.until(
        "all have acknowledged",
        () -> {
          newLinkAndTwoWithoutPort.forEach(HeldRepliesIT::acknowledgeAll);
          return !master.call("ROLE").toString().contains(", 0]");
        });
    assertThat(client.send("WAIT 1 0").next()).isEqualTo(":3");
    master.call("CONFIG", "SET", "min-replicas-to-write", "4");
    assertThat(client.send("SET k 2").next()).startsWith("-NOREPLICAS");

    Wait.until(
        "a link that goes on talking counts as well",
        () -> {
          acknowledgeAll(old);
          return client.send("WAIT 1 0").next().equals(":4");
        });
    assertThat(client.send("SET k 2").next()).isEqualTo("+OK");
  }
}
