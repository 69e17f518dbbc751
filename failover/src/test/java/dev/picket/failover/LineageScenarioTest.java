package dev.picket.failover;

import static dev.picket.failover.SimulatedFleet.DOWN_AFTER_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.ServerInfo;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Which replication history counts after a master's restart. */
class LineageScenarioTest extends Scenario {
  @ParameterizedTest
  @EnumSource(names = {"NOTHING", "SNAPSHOT"})
  void aMasterThatRestartsAsAReplicaWithLessDataIsNotTheBestCopy(ModelServer.Disk disk) {
    start();
    first.disk = disk;
    world.run(3_000);
    first.write();
    world.run(5);
    first.crash();
    first.savedUpstream = NOBODY;
    Writes held = second.data;
    first.start();
    await(6 * DOWN_AFTER_MILLIS, () -> !fleet.master().equals(first) && fleet.isConverged());
    assertThat(fleet.master().data.shared(held)).isEqualTo(held.count);
  }

  @Test
  void aReplicaOnAnEarlierHistoryIsNotPreferredForNoticingLastThatItsLinkBroke() {
    start();
    world.run(20_000);
    third.stall();
    first.crash();
    awaitNewMaster(5_000);
    first.start();
    second.crash();
    second.start();
    world.run(6_000);
    fleet.pickets.get(0).pause(4_000);
    world.run(100);
    second.crash();
    world.run(3_000);
    third.resume();
    third.follow(second.address);
    awaitMaster(first, 5_000);
  }

  @Test
  void aSuccessorGoesByARestartThatTheFirstDriverMissed() {
    start();
    third.priority = 200;
    first.stall();
    awaitNewMaster(5_000);
    world.run(1_000);
    PicketNode driver = fleet.log.leader();
    world.separate(driver, second, true);
    second.crash();
    second.start();
    world.run(6_000);
    second.crash();
    while (third.upstream.port() != 0) {
      world.run(1);
    }
    driver.crash();
    first.resume();
    awaitMaster(third, 5_000);
  }

  @Test
  void aMasterThatWasPromotedAnewUnseenAndThenLostItsDataIsReplacedByItsOwnReplica() {
    build(1, 1, 0, settings -> {});
    third.priority = 200;
    fleet.start();
    fleet.pickets.get(0).stall();
    // What a switchover leaves behind if it is given up after the promotion.
    first.follow(ServerInfo.NOWHERE);
    world.run(10);
    second.follow(null);
    first.follow(null);
    world.run(3_000);
    first.disk = ModelServer.Disk.NOTHING;
    first.fullSyncMillis = 5_000;
    first.crash();
    first.start();
    Writes held = third.data;
    fleet.pickets.get(0).resume();
    awaitNewMaster(5_000);
    assertThat(fleet.master().data.shared(held)).isEqualTo(held.count);
  }

  @Test
  void aSuccessorDoesNotGoByARestartThatLostTheData() {
    start();
    world.run(20_000);
    PicketNode driver = fleet.log.leader();
    List<PicketNode> others = fleet.pickets.stream().filter(node -> !node.equals(driver)).toList();
    world.separate(driver, third, true);
    first.disk = ModelServer.Disk.NOTHING;
    first.crash();
    while (second.upstream.port() != 0) {
      world.run(1);
    }
    fleet.pickets.forEach(Host::crash);
    first.start();
    await(3_000, () -> third.data.count < second.data.count / 2);
    // Alone, it sees the new history and can do nothing.
    PicketNode successor = others.get(0);
    world.separate(successor, second, true);
    successor.start();
    world.run(3_500);
    first.crash();
    world.healNetwork();
    world.separate(others.get(1), second, true);
    world.separate(others.get(1), third, true);
    others.get(1).start();
    await(8_000, () -> second.isMaster() || third.isMaster());
    assertThat(second.isMaster()).as(world::trace).isTrue();
  }
}
