package dev.picket.tests.servers;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * A master keeps its keys but not its replication id when it returns from its append-only file, and
 * when its first replica attaches.
 */
class NewHistoryIT {
  private static final int HELLO_MILLIS = 500;
  private static final int NEVER_MILLIS = 600_000;

  @RegisterExtension final Fleet fleet = new Fleet();

  private Group startPair() {
    Group group = fleet.group("mymaster", 1).config("appendonly yes", "appendfsync always").start();
    group.master().call("SET", "kept", "yes");
    Group.awaitReplicated(group.master(), 1);
    return group;
  }

  @Test
  void aHandOverRightAfterTheRestartIsAdopted() {
    fleet.useRelay();
    Group group = startPair();
    Server master = group.master();
    Server heir = group.replica(0);
    Sentinel sentinel = fleet.watch(group, 1, PICKET).get(0);
    heir.kill();
    // It listens to a restarted master for a hello period, which must outlast the hand-over.
    sentinel.call("SENTINEL", "DEBUG", "PUBLISH-PERIOD", NEVER_MILLIS);
    master.kill();
    master.start();
    String runId = master.info().get("run_id");
    Wait.eventually(() -> assertThat(sentinel.masterFields(group)).containsEntry("runid", runId));

    attachAndHandOverUnseenBy(sentinel, group);
    Wait.eventually(
        () -> assertThat(sentinel.masterFields(group)).containsEntry("role-reported", "slave"));
    sentinel.call("SENTINEL", "DEBUG", "PUBLISH-PERIOD", HELLO_MILLIS);

    assertThat(fleet.awaitFailover(group, master)).isEqualTo(heir);
    assertThat(heir.call("MGET", "kept", "later")).isEqualTo(List.of("yes", "too"));
  }

  @Test
  void aHandOverToALoneMastersFirstReplicaIsAdopted() {
    fleet.useRelay();
    Group group = fleet.group("mymaster", 1);
    Server master = group.master();
    Server heir = group.replica(0);
    master.start();
    master.call("SET", "kept", "yes");
    Sentinel sentinel = fleet.watch(group, 1, PICKET).get(0);
    Wait.until("the master is read", () -> !sentinel.masterFields(group).get("runid").isEmpty());

    attachAndHandOverUnseenBy(sentinel, group);

    assertThat(fleet.awaitFailover(group, master)).isEqualTo(heir);
    assertThat(heir.call("MGET", "kept", "later")).isEqualTo(List.of("yes", "too"));
  }

  @Test
  void aRestartAndHandOverThatNoSentinelSawIsFlaggedAndCanBeSetRight() {
    fleet.useRelay();
    Group group = startPair();
    Server master = group.master();
    Server heir = group.replica(0);
    Sentinel sentinel = fleet.watch(group, 1, PICKET).get(0);
    fleet.isolate(sentinel);
    heir.kill();
    master.kill();
    master.start();

    attachAndHandOverUnseenBy(sentinel, group);
    Wait.eventually(() -> assertThat(sentinel.log()).contains("+stranger slave"));
    Wait.eventually(
        () ->
            assertThat(sentinel.masterFields(group))
                .containsEntry("role-reported", "slave")
                .hasEntrySatisfying("flags", flags -> assertThat(flags).contains("s_down")));

    sentinel.remove(group);
    sentinel.monitorAt(heir.address(), group, 1);
    assertThat(fleet.awaitSettled(group)).isEqualTo(heir);
    heir.kill();
    assertThat(fleet.awaitFailover(group, heir)).isEqualTo(master);
    assertThat(master.call("MGET", "kept", "later")).isEqualTo(List.of("yes", "too"));
  }

  private void attachAndHandOverUnseenBy(Sentinel sentinel, Group group) {
    Server master = group.master();
    Server heir = group.replica(0);
    fleet.isolate(sentinel);
    heir.start();
    Group.awaitReplicated(master, 1);
    master.call("FAILOVER");
    master.awaitFollowing(heir);
    heir.call("SET", "later", "too");
    fleet.heal();
  }

  @Test
  void aRestoredSentinelThatNamesAForgottenMasterIsReportedAndCanBeSetRight() throws IOException {
    Group group = startPair();
    Server deposed = group.master();
    List<Sentinel> sentinels =
        Stream.generate(() -> fleet.sentinel(PICKET).watch(group, 2)).limit(3).toList();
    Sentinel restored = sentinels.get(0);
    String template = Files.readString(restored.configFile());
    fleet.start(sentinels);
    deposed.kill();
    Server master = fleet.awaitFailover(group, deposed);
    master.call("SET", "later", "too");
    sentinels.forEach(sentinel -> forgetDeadReplicas(sentinel, group));

    restored.kill();
    deposed.start();
    Files.writeString(restored.configFile(), template);
    restored.start();
    Wait.eventually(() -> assertThat(restored.log()).contains("+stranger sentinel"));
    assertThat(restored.masterOf(group)).isEqualTo(deposed);

    restored.remove(group);
    restored.monitorAt(master.address(), group, 2);
    Untouched.assertNeverReconfigured(deposed);
    deposed.call("REPLICAOF", "127.0.0.1", master.port());

    assertThat(fleet.awaitSettled(group)).isEqualTo(master);
    assertThat(deposed.call("MGET", "kept", "later")).isEqualTo(List.of("yes", "too"));
    master.kill();
    assertThat(fleet.awaitFailover(group, master)).isEqualTo(deposed);
  }

  private static void forgetDeadReplicas(Sentinel sentinel, Group group) {
    sentinel.call("SENTINEL", "CONFIG", "SET", "forget-after-milliseconds", 500);
    Wait.eventually(() -> assertThat(sentinel.replicas(group)).isEmpty());
    sentinel.call("SENTINEL", "CONFIG", "SET", "forget-after-milliseconds", NEVER_MILLIS);
  }
}
