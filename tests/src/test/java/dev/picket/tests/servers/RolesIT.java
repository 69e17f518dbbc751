package dev.picket.tests.servers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.SharedSentinels;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.fixture.Writer;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Operators and schedulers change servers and their roles, and the group keeps one master. */
class RolesIT extends SharedSentinels {
  /** Sentinels wait four of these before they correct a stray. */
  private static final int HELLO_MILLIS = 500;

  @BeforeAll
  void start() {
    startSentinels(3);
    sentinels.forEach(one -> one.call("SENTINEL", "DEBUG", "PUBLISH-PERIOD", HELLO_MILLIS));
  }

  @Test
  void sentinelsPointedAtDifferentServersAgreeOnTheMaster() {
    Group group = group(2).start();
    for (int i = 0; i < 3; i++) {
      sentinels.get(i).monitorAt(group.servers().get(i).address(), group, 2);
    }

    assertThat(fleet.awaitSettled(group)).isEqualTo(group.master());
    group.servers().forEach(Untouched::assertNeverReconfigured);

    group.master().kill();
    fleet.awaitFailover(group, group.master());
  }

  @Test
  void aHandOverWithRedisOwnFailoverIsAdopted() {
    Group group = group(2);
    group.replica(1).config("replica-priority 1");
    watch(group);
    Server heir = group.replica(0);
    Writer writer = writer(group, Writer.Mode.PLAIN);

    group.master().call("FAILOVER", "TO", "127.0.0.1", heir.port());

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(heir);
    writer.awaitWritingTo(heir);
    writer.assertNothingLostOn(heir);
  }

  @Test
  void whenEveryServerIsAReplicaTheBestCopyIsPromoted() {
    Group group = watch(group(2));
    Server master = group.master();
    int nobody = fleet.freePort();
    // The last write reaches no replica, so only the master's own copy is whole.

    master.call("ACL", "SETUSER", "default", "-psync", "-sync");
    master.call("CLIENT", "KILL", "TYPE", "replica");
    master.call("SET", "last", "write");
    master.call("REPLICAOF", "127.0.0.1", nobody);
    master.call("ACL", "SETUSER", "default", "+@all");

    Wait.until("a server is the master", () -> group.servers().stream().anyMatch(Server::isMaster));
    assertThat(fleet.awaitSettled(group).call("GET", "last")).isEqualTo("write");

    Server next = fleet.awaitSettled(group);
    Server follower =
        group.servers().stream().filter(one -> !one.equals(next)).findFirst().orElseThrow();
    next.call("REPLICAOF", "127.0.0.1", follower.port());
    assertThat(fleet.awaitSettled(group).call("GET", "last"))
        .as("after a circle")
        .isEqualTo("write");
  }

  @Test
  void aResetWhileTheMasterIsDeadDoesNotPreventTheFailover() {
    Group group = watch(group(1), "quorum 4");
    group.master().kill();
    for (Sentinel sentinel : sentinels) {
      sentinel.call("SENTINEL", "RESET", group.name());
      sentinel.set(group, "quorum 2");
    }

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(0));
  }

  @Test
  void aStrangerIsLeftAloneWhileAFormerMasterAndANewReplicaAreTakenOn() throws IOException {
    Group group = group(2);
    group.master().config("appendonly yes", "appendfsync always");
    watch(group);
    Server first = group.master();
    Server heir = group.replica(0);
    Server stranger = group.replica(1);
    first.call("SET", "ours", 1);
    Group.awaitReplicated(first, 2);
    replaceWithMasterHolding("theirs", stranger);

    Wait.throughout(
        Duration.ofMillis(7 * HELLO_MILLIS), () -> assertThat(stranger.isMaster()).isTrue());
    for (Sentinel sentinel : sentinels) {
      assertThat(sentinel.events().await("+stranger", group))
          .contains(":" + stranger.port(), "#it holds keys");
      Wait.eventually(
          () ->
              assertThat(sentinel.replicas(group))
                  .extracting(fields -> fields.get("flags"))
                  .containsExactlyInAnyOrder("slave", "s_down,slave,stranger"));
    }

    first.kill();
    Wait.eventually(() -> assertThat(sentinels).allMatch(one -> one.masterOf(group).equals(heir)));
    first.start();
    first.awaitFollowing(heir);
    Untouched.assertNeverReconfigured(stranger);
    assertThat(stranger.call("KEYS", "*")).isEqualTo(List.of("theirs"));

    stranger.call("REPLICAOF", "127.0.0.1", heir.port());
    assertThat(fleet.awaitSettled(group)).isEqualTo(heir);
  }

  /** The key is there from the first moment, as it is for a server that loads its own snapshot. */
  private void replaceWithMasterHolding(String key, Server server) throws IOException {
    Server origin = fleet.server();
    origin.start();
    origin.call("SET", key, 1);
    origin.call("SAVE");
    origin.kill();
    server.killAndLoseData();
    Files.copy(origin.dir().resolve("dump.rdb"), server.dir().resolve("dump.rdb"));
    server.config("replicaof no one");
    server.start();
  }

  @Test
  void anOperatorsFailoverFindsAReplicaThatNoPollHasShown() {
    Group group = group(1);
    group.master().start();
    Sentinel sentinel = sentinel();
    sentinel.monitor(group, 1, "down-after-milliseconds " + NEVER_MILLIS);
    Wait.until(
        "the master has been read", () -> !sentinel.masterFields(group).get("runid").isEmpty());
    sentinel.call("SENTINEL", "DEBUG", "INFO-PERIOD", NEVER_MILLIS);
    try {
      group.replica(0).start();
      Group.awaitReplicated(group.master(), 1);

      assertThat(sentinel.call("SENTINEL", "FAILOVER", group.name())).isEqualTo("OK");
    } finally {
      sentinel.call("SENTINEL", "DEBUG", "INFO-PERIOD", 10_000);
    }
    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(0));
  }
}
