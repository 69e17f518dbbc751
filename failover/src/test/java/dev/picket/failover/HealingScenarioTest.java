package dev.picket.failover;

import static dev.picket.failover.SimulatedFleet.DOWN_AFTER_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Servers and sentinels that come, go, start late or forget. */
class HealingScenarioTest extends Scenario {
  @Test
  void aLongDeadReplicaIsForgottenOnlyWhileTheMasterIsWell() {
    build(1, 3, 0, settings -> {});
    fleet.pickets.forEach(node -> node.forgetAfterMillis = 5_000);
    fleet.start();
    fleet.servers.forEach(Host::crash);
    world.run(20_000);
    assertListed(2);
    first.start();
    second.start();
    world.run(6_000);
    assertListed(1);
    assertThat(fleet.events("-slave "))
        .hasSize(3)
        .allMatch(line -> line.contains(third.address.toString()));
  }

  @Test
  void aSentinelThatIsLeftAloneWithTheMasterForgetsNoReplicaAndKeepsItsFence() {
    build(1, 3, 0, settings -> settings.fenceWhenIsolated = true);
    fleet.pickets.forEach(node -> node.forgetAfterMillis = 5_000);
    fleet.start();
    List.of(second, third, fleet.pickets.get(1), fleet.pickets.get(2)).forEach(Host::crash);
    world.run(20_000);
    assertThat(fleet.events("+fence")).as(world::trace).hasSize(1);
    assertThat(fleet.events("-fence")).isEmpty();
    assertThat(fleet.pickets.get(0).watch().replicas()).hasSize(2);
  }

  @Test
  void aForgottenMasterThatComesBackFromAPartitionIsStillDemoted() {
    build(1, 3, 0, settings -> {});
    fleet.pickets.forEach(node -> node.forgetAfterMillis = 5_000);
    fleet.start();
    world.hosts.stream()
        .filter(host -> !host.equals(first))
        .forEach(host -> world.separate(first, host, true));
    world.run(20_000);
    assertListed(1);
    fleet.pickets.forEach(Host::crash);
    fleet.heal();
    await(20_000, () -> !first.isMaster() && fleet.isConverged());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aResetWhileTheMasterIsDeadDoesNotPreventTheFailover(boolean restart) {
    start();
    first.crash();
    fleet.pickets.forEach(PicketNode::reset);
    world.run(100);
    assertListed(0);
    if (restart) {
      fleet.pickets.forEach(Host::crash);
      fleet.pickets.forEach(Host::start);
    }
    awaitNewMaster(5_000);
    assertThat(fleet.events("+promoted-slave")).hasSize(1);
  }

  @Test
  void aServerThatWasTakenOutBeforeAResetIsNotBroughtBack() {
    start();
    third.follow(null);
    world.run(100);
    fleet.pickets.forEach(PicketNode::reset);
    world.run(3_000);
    first.crash();
    world.run(20_000);
    assertThat(fleet.master()).isEqualTo(second);
    assertThat(third.isMaster()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aSentinelPointedAtAReplicaFindsAMasterThatStartsLate(boolean replicaRestarts) {
    build(1, 3, 0, settings -> {});
    second.start();
    third.start();
    for (int i = 0; i < 3; i++) {
      fleet.pickets.get(i).configure(fleet.servers.get(i).address, List.of());
    }
    fleet.pickets.forEach(Host::start);
    world.run(10_000);
    if (replicaRestarts) {
      second.crash();
      second.start();
    }
    first.start();
    first.write();

    awaitMaster(first, 30_000);
    assertThat(fleet.events("+try-failover")).isEmpty();
  }

  @Test
  void aSentinelPointedAtAReloadedReplicaFindsAMasterThatStartsAMomentLater() {
    startServers(1, 0);
    fleet.servers.forEach(Host::crash);
    second.start();
    fleet.pickets.get(0).configure(second.address, List.of());
    fleet.pickets.get(0).start();
    world.run(DOWN_AFTER_MILLIS * 3 / 2);
    first.start();

    awaitMaster(first, 30_000);
    assertThat(fleet.events("+try-failover")).isEmpty();
  }

  @Test
  void sentinelsPointedAtDifferentServersAgreeWithoutAFailover() {
    startServers(3, 0);
    third.follow(second.address);
    for (int i = 0; i < 3; i++) {
      fleet.pickets.get(i).configure(fleet.servers.get(i).address, List.of());
    }
    fleet.pickets.forEach(Host::start);
    await(
        6_000,
        () ->
            fleet.pickets.stream()
                .allMatch(
                    node ->
                        node.watch().peers().size() == 2 && node.watch().isMaster(first.address)));
    assertThat(fleet.events("+switch-master")).hasSize(2);
    assertThat(fleet.events("+try-failover")).isEmpty();
    first.crash();
    await(3_000, () -> second.isMaster() && fleet.master().equals(second));
  }

  @Test
  void aStockSentinelPointedAtAReplicaIsGivenTheMaster() {
    startServers(2, 1);
    ((StockNode) fleet.sentinels.get(2)).configure(second.address);
    fleet.sentinels.forEach(Host::start);
    awaitMaster(first, 10_000);
    assertThat(fleet.events("+try-failover")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFleetThatStartsLongAfterTheMastersDeathFailsOver(boolean pointedAtAReplica) {
    startServers(3, 0);
    first.crash();
    world.run(60_000);
    for (PicketNode node : fleet.pickets) {
      node.configure(
          pointedAtAReplica ? second.address : first.address,
          pointedAtAReplica ? List.of(third.address) : List.of(second.address, third.address));
      node.start();
    }
    await(8_000, fleet::isConverged);
    assertThat(fleet.events("+promoted-slave")).hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"dead", "empty", "reloaded"})
  void aRestoredTemplateLosesToTheFleetsEpoch(String oldMaster) {
    start();
    PicketNode restored = fleet.pickets.get(0);
    first.crash();
    awaitNewMaster(5_000);
    ModelServer promoted = fleet.master();
    if (!oldMaster.equals("dead")) {
      first.disk =
          oldMaster.equals("empty") ? ModelServer.Disk.NOTHING : ModelServer.Disk.APPEND_LOG;
      first.start();
    }
    restored.events.clear();
    restored.restartFromTemplate();
    awaitMaster(promoted, 8_000);
    assertThat(restored.events).filteredOn(line -> line.startsWith("+switch-master")).hasSize(1);
    assertThat(fleet.events("+promoted-slave")).hasSizeLessThan(2);
  }
}
