package dev.picket.failover;

import static dev.picket.failover.SimulatedFleet.DOWN_AFTER_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Roles that operators or other drivers have changed. */
class RoleChangeScenarioTest extends Scenario {
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void aHandOverIsAdoptedAndLosesNoWriteToTheNewMaster(long seed) {
    build(seed, 3, 0, settings -> settings.minReplicasToPromote = 2);
    third.priority = 1;
    fleet.start();
    if (seed % 2 == 0) {
      world.separate(first, third, true);
    }
    mishaps.handOver(first, second);
    second.every(1, second::write);
    awaitMaster(second, 4 * DOWN_AFTER_MILLIS);
    world.run(5_000);
    assertThat(fleet.master()).isEqualTo(second);
    assertThat(fleet.events("+adopted-master")).hasSize(1);
    assertThat(second.fullSyncs).as("only its first").isOne();
  }

  @Test
  void promotionsInQuickSuccessionAreAllToldThoughEverySentinelThenCrashes() {
    start(1, 1, 0, settings -> {});
    PicketNode picket = fleet.pickets.get(0);
    for (long epoch = 1; epoch <= 2; epoch++) {
      picket.requestFailover(FailoverRequest.Mode.PLAIN, null);
      while (picket.history().size() < epoch) {
        world.run(1);
      }
    }
    picket.crash();
    picket.start();
    await(5_000, () -> picket.history().size() == 2);
  }

  @Test
  void anOperatorsFailoverSurvivesTheWatchersGatheringOnOneRecord() {
    for (int seed = 0; seed < 60; seed++) {
      start(seed, 3, 0, settings -> {});
      fleet.pickets.forEach(node -> node.supervisor.remove(node.watch()));
      world.run(3_000);
      fleet.pickets.forEach(node -> node.monitor(first.address));
      PicketNode asked = fleet.pickets.get(0);
      while (asked.watch().peers().size() < 2) {
        world.run(1);
      }
      world.run(seed % 20);
      List<String> replies = asked.requestFailover(FailoverRequest.Mode.PLAIN, null);
      awaitNewMaster(5_000);
      assertThat(replies).containsExactly("OK");
    }
  }

  @Test
  void aPausedMasterIsNeitherAdoptedNorPromoted() {
    start();
    fleet.pickets.get(0).pause(20_000);
    world.run(100);
    mishaps.demote(first, second.address);
    world.run(15_000);
    assertThat(fleet.servers).noneMatch(ModelServer::isMaster);
    awaitMaster(first, 10_000);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void aMasterThatIsMadeAReplicaOfNoMasterIsPromotedAgain(int whose) {
    start();
    mishaps.demote(first, List.of(first.address, second.address, NOBODY).get(whose));
    Writes held = first.data;
    awaitMaster(first, 6 * DOWN_AFTER_MILLIS);
    assertThat(first.data.shared(held)).isEqualTo(held.count);
    assertThat(fleet.events("+switch-master")).isEmpty();
  }

  @Test
  void aFleetThatStartsOnACircleOfReplicasGivesItOneMaster() {
    startServers(3, 0);
    first.follow(third.address);
    third.follow(second.address);
    for (int i = 0; i < 3; i++) {
      fleet.pickets.get(i).configure(fleet.servers.get(i).address, List.of());
    }
    fleet.pickets.forEach(Host::start);
    await(15_000, fleet::isConverged);
    assertThat(fleet.events("+promoted-slave")).hasSize(1);
    assertThat(fleet.master().data.count).isOne();
  }

  @Test
  void anOperatorsFailoverFindsAReplicaThatHasOnlyJustAttached() {
    startServers(1, 0);
    second.crash();
    third.crash();
    world.run(100);
    PicketNode picket = fleet.pickets.get(0);
    picket.start();
    world.run(200);
    third.start();
    world.run(200);
    assertListed(0);
    List<String> replies = picket.requestFailover(FailoverRequest.Mode.PLAIN, null);
    awaitMaster(third, 1_000);
    assertThat(replies).containsExactly("OK");
  }

  @Test
  void aServerThatRestartedEmptyIsAdoptedOnceTheMasterHasCopiedItAndNoOtherDataIsLeft() {
    world = new World(1);
    fleet = new SimulatedFleet(world, 1, 3, 0, settings -> {}).start();
    second = fleet.servers.get(1);
    second.disk = ModelServer.Disk.NOTHING;
    second.savedUpstream = null;
    second.crash();
    second.start();
    new Mishaps(fleet).demote(fleet.master(), second.address);
    awaitMaster(second, 40_000);
    world.run(1_000);
    assertThat(fleet.pickets.get(0).history().get(0).loss()).isEqualTo(FailoverEntry.Loss.UNKNOWN);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void anUnfinishedPromotionIsToldThoughItsDriverMovesToANewerRecord(long seed) {
    start(seed, 3, 0, settings -> {});
    PicketNode driver = fleet.pickets.get(0);
    PicketNode other = fleet.pickets.get(1);
    fleet.pickets.forEach(node -> node.supervisor.remove(node.watch()));
    world.run(3_000);
    driver.monitor(first.address);
    world.run(1_000);
    // The third cannot follow the new master, so the failover stays unfinished.
    world.separate(second, third, true);
    driver.requestFailover(FailoverRequest.Mode.PLAIN, second.address);
    world.run(500);
    driver.crash();
    world.healNetwork();
    other.monitor(second.address);
    other.supervisor.monitor().raiseEpoch(1, other.watch());
    world.run(3_000);
    other.requestFailover(FailoverRequest.Mode.PLAIN, third.address);
    world.run(1_000);
    driver.start();
    world.run(10_000);
    assertThat(other.history())
        .as(world::trace)
        .extracting(FailoverEntry::to)
        .containsExactly(third.address, second.address);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void aDriverThatReturnsToItsRepointingLeavesTheMasterThatStockHasChosenSince(long seed) {
    returnToRepointing(seed, false);
    returnToRepointing(seed, true);
  }

  private void returnToRepointing(long seed, boolean withItsTarget) {
    start(seed, 1, 2, settings -> settings.quorum = 1);
    PicketNode driver = fleet.pickets.get(0);
    world.separate(second, third, true);
    driver.requestFailover(FailoverRequest.Mode.PLAIN, second.address);
    world.run(3_000);
    driver.crash();
    second.crash();
    // This one notices later, so that the vote is not split.
    fleet.sentinels.get(2).crash();
    world.run(1_000);
    fleet.sentinels.get(2).start();
    await(10_000, () -> first.isMaster() || third.isMaster());
    ModelServer chosen = first.isMaster() ? first : third;
    await(15_000, () -> fleet.master().equals(chosen));
    driver.events.clear();
    if (withItsTarget) {
      second.start();
    }
    driver.start();
    world.run(2_000);
    assertThat(chosen.isMaster()).as(world::trace).isTrue();
    assertThat(driver.events)
        .noneMatch(line -> line.startsWith("+convert-to-slave slave " + chosen.address));
  }
}
