package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.Hello;
import dev.picket.resp.link.Address;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Who shares a master's record in the log, as shown by who follows its pause. */
class SharedRecordScenarioTest extends Scenario {
  private static final long HOUR = 3_600_000;

  @Test
  void twoThatMoveToAnotherGroupWhileThereIsNoLeaderLeaveTheRecord() {
    start();
    ModelServer other = startAnotherMaster();
    fleet.pickets.forEach(one -> fleet.pickets.forEach(peer -> world.separate(one, peer, true)));
    world.run(3_000);
    fleet.pickets.subList(0, 2).forEach(node -> node.monitorAfresh(other.address));
    world.run(3_000);
    world.healNetwork();
    world.run(8_000);

    assertThat(whoFollowsAPauseOf(0)).containsExactly(true, true, false);
  }

  @Test
  void oneThatIsRestartedWithAnotherGroupInItsFileLeavesTheRecord() {
    start();
    PicketNode moves = fleet.pickets.get(0);
    moves.configure(startAnotherMaster().address, List.of());
    moves.restartFromTemplate();
    world.run(15_000);

    assertThat(whoFollowsAPauseOf(0)).containsExactly(true, false, false);
  }

  @Test
  void oneThatIsRestartedWithAnotherGroupInItsFileBringsNoPauseOrHistoryAlong() {
    start();
    first.crash();
    awaitNewMaster(5_000);
    assertThat(whoFollowsAPauseOf(1)).containsOnly(true);
    PicketNode moves = fleet.pickets.get(0);
    moves.configure(startAnotherMaster().address, List.of());
    moves.restartFromTemplate();
    world.run(15_000);

    assertThat(fleet.pickets).map(PicketNode::isPaused).containsExactly(false, true, true);
    assertThat(moves.history()).isEmpty();
  }

  @Test
  void oneThatIsRestartedWithAnotherGroupInItsFileWritesNothingOfItIntoTheRecord() {
    start();
    ModelServer other = startAnotherMaster();
    Hello hello = new Hello(NOBODY, "theirs", 7, SentinelNode.MASTER, other.address, 7);
    other.every(2_000, () -> other.deliver(List.of("PUBLISH", Hello.CHANNEL, hello.payload())));
    PicketNode moves = fleet.pickets.get(0);
    moves.configure(other.address, List.of());
    moves.restartFromTemplate();
    world.run(15_000);

    assertThat(fleet.pickets.get(1).history()).isEmpty();
    assertThat(whoFollowsAPauseOf(0)).containsExactly(true, false, false);
  }

  @Test
  void oneThatKnowsTheMasterByAnotherAddressKeepsThePauseThroughAReset() {
    startServers(3, 0);
    Address alias = new Address("10.7.7.7", 6379);
    world.alias(alias, first);
    PicketNode behindNat = fleet.pickets.get(0);
    behindNat.configure(alias, List.of());
    fleet.sentinels.forEach(Host::start);
    world.run(15_000);
    assertThat(whoFollowsAPauseOf(1)).containsOnly(true);

    behindNat.reset();

    assertThat(world.runUntil(() -> !behindNat.isPaused(), 15_000)).isFalse();
  }

  private ModelServer startAnotherMaster() {
    ModelServer other = new ModelServer(world, fleet.invariants, null);
    world.add(other);
    other.start();
    return other;
  }

  private List<Boolean> whoFollowsAPauseOf(int picket) {
    fleet.pickets.get(picket).pause(HOUR);
    world.run(2_000);
    return fleet.pickets.stream().map(PicketNode::isPaused).toList();
  }
}
