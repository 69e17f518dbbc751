package dev.picket.failover;

import static dev.picket.failover.SimulatedFleet.DOWN_AFTER_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.Hello;
import dev.picket.resp.link.Address;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Single failures told in simulated time, where exact moments can be asserted. */
class ScenarioTest extends Scenario {
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void aStallJustShortOfDownAfterIsNeverSuspected(long seed) {
    start(seed, 3, 0, settings -> {});
    first.stall();
    world.run(DOWN_AFTER_MILLIS - 10);
    first.resume();
    world.run(3_000);
    assertThat(fleet.events("+sdown")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCrashIsFailedOverRightAfterDownAfter(boolean behindProxy) {
    start();
    first.behindProxy = behindProxy;
    first.crash();
    world.run(DOWN_AFTER_MILLIS);
    assertThat(fleet.events("+sdown")).isEmpty();
    world.run(50);
    assertThat(fleet.events("+switch-master")).hasSize(3);
  }

  @Test
  void aReplicaAtMaxclientsDoesNotBlockTheFailover() {
    start();
    fleet.servers.get(1).full = true;
    first.crash();
    world.run(DOWN_AFTER_MILLIS + 100);
    assertThat(fleet.master()).isEqualTo(fleet.servers.get(2));
  }

  @Test
  void aServerKnownUnderTwoAddressesIsNeverToldToFollowItself() {
    start();
    for (ModelServer replica : fleet.servers.subList(1, 3)) {
      Address alias = new Address("10.0.1." + replica.number, 6379);
      world.alias(alias, replica);
      fleet.pickets.forEach(node -> node.watch().discover(alias));
    }
    world.run(1_000);
    first.crash();
    awaitNewMaster(3_000);
    world.run(30_000);
    assertThat(fleet.isConverged()).as(world::trace).isTrue();
    assertThat(fleet.events("+convert-to-slave")).isEmpty();
  }

  @Test
  void aMonitoredReplicaOfAMasterOutOfReachIsNeverPromoted() {
    start(1, 1, 0, settings -> {});
    fleet.pickets.get(0).monitorAfresh(fleet.servers.get(1).address);
    world.separate(fleet.pickets.get(0), first, true);
    world.run(60_000);
    assertThat(fleet.events("+odown")).isNotEmpty();
    assertThat(fleet.servers.get(1).isMaster()).isFalse();
  }

  @Test
  void replicasThatCannotBePromotedAreHeldUntilAnOperatorReleasesThem() {
    start();
    List<ModelServer> replicas = fleet.servers.subList(1, 3);
    for (ModelServer server : fleet.servers) {
      server.priority = 0;
      server.disk = ModelServer.Disk.NOTHING;
      server.fullSyncMillis = 5_000;
    }
    first.crash();
    first.start();
    world.run(30_000);
    assertThat(replicas)
        .allMatch(replica -> replica.upstream.port() == 0 && replica.data.count > 0);
    assertThat(fleet.events("+slave-held")).hasSize(2);
    replicas.forEach(replica -> replica.upstream = first.address);
    world.run(10_000);
    assertThat(fleet.isConverged()).as(world::trace).isTrue();
    assertThat(fleet.pickets).noneMatch(node -> node.watch().master().isDown());
  }

  @Test
  void aNewMasterThatReturnsFromAnOldSnapshotBeforeAnyoneHasReadItIsReplaced() {
    start();
    fleet.servers.forEach(ModelServer::save);
    world.run(300);
    first.crash();
    world.require(world.runUntil(() -> !fleet.master().equals(first), 5_000), world::trace);
    ModelServer promoted = fleet.master();
    ModelServer other = fleet.servers.get(promoted.equals(fleet.servers.get(1)) ? 2 : 1);
    world.require(world.runUntil(() -> other.follows(promoted), 100), world::trace);
    promoted.write();
    world.run(10);
    Writes held = other.data;

    promoted.disk = ModelServer.Disk.SNAPSHOT;
    promoted.fullSyncMillis = 5_000;
    promoted.crash();
    promoted.start();
    assertThat(promoted.data.count).isLessThan(held.count);
    world.run(15_000);

    assertThat(fleet.master().data.shared(held)).as(world::trace).isEqualTo(held.count);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void aSlowReplicaThatCopiesTheReturnedMasterBeforeItsFreezeKeepsItsWrites(long seed) {
    start(seed, 1, 0, settings -> {});
    ModelServer slow = fleet.servers.get(2);
    world.delay(fleet.pickets.get(0), slow, 400);
    first.crash();
    world.require(
        world.runUntil(() -> !fleet.events("+elected-leader").isEmpty(), 5_000), world::trace);
    world.run(300);
    first.start();
    world.require(world.runUntil(() -> slow.upstream.port() == 0, 5_000), world::trace);
    Writes held = slow.data;
    world.run(15_000);

    assertThat(fleet.master().data.shared(held)).as(world::trace).isEqualTo(held.count);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCopyOfAMasterThatReturnedFromAnOldSnapshotDoesNotOutrankASlowReplica(boolean loading) {
    for (long seed = 1; seed <= 40; seed++) {
      start(seed, 1, 0, settings -> {});
      ModelServer slow = fleet.servers.get(2);
      world.delay(fleet.pickets.get(0), slow, 400);
      first.disk = ModelServer.Disk.SNAPSHOT;
      first.save();
      first.write();
      world.run(10);
      first.crash();
      first.readsAsLoading = loading;
      world.separate(first, slow, true);
      Writes held = slow.data;
      world.require(
          world.runUntil(() -> !fleet.events("+elected-leader").isEmpty(), 5_000), world::trace);
      first.start();
      world.require(world.runUntil(() -> !fleet.master().equals(first), 15_000), world::trace);

      assertThat(fleet.master().data.shared(held)).as("seed %d", seed).isEqualTo(held.count);
    }
  }

  @Test
  void withoutAMajorityTheOperatorsTargetStillEndsAsMaster() {
    start();
    ModelServer target = fleet.servers.get(1);
    world.separate(first, target, true);
    world.run(500);
    fleet.pickets.subList(1, 3).forEach(Host::crash);
    first.crash();
    world.run(2_000);
    int held = fleet.servers.get(2).data.count;
    fleet.pickets.get(0).requestFailover(FailoverRequest.Mode.PLAIN, target.address);
    world.run(2_000);
    assertThat(fleet.master()).isEqualTo(target);
    assertThat(target.data.count).isGreaterThanOrEqualTo(held);
  }

  @Test
  void aCoordinatedFailoverOfASilentMasterIsRefused() {
    start();
    first.stall();
    List<String> replies =
        fleet.pickets.get(0).requestFailover(FailoverRequest.Mode.COORDINATED, null);
    world.run(900);
    assertThat(replies).singleElement().asString().startsWith("ERR A coordinated failover");
  }

  @Test
  void aReplicaThatTurnsMasterUnaskedGetsTimeForItsHelloAndIsThenDemoted() {
    start();
    ModelServer stray = fleet.servers.get(1);
    stray.upstream = null;
    world.run(7_500);
    assertThat(stray.isMaster()).isTrue();
    world.run(12_000);
    assertThat(fleet.events("+convert-to-slave")).hasSize(1);
    assertThat(stray.follows(first)).isTrue();
  }

  @Test
  void aSentinelsOwnStallIsNotTheMastersSilence() {
    start(1, 1, 0, settings -> {});
    PicketNode picket = fleet.pickets.get(0);
    first.stall();
    world.run(300);
    picket.stall();
    world.run(1_500);
    picket.resume();
    first.resume();
    world.run(3_000);
    assertThat(fleet.events("+sdown")).isEmpty();
  }

  @Test
  void tiltEndsAsSoonAsFreshProbesAreBack() {
    start();
    fleet.pickets.get(0).stall();
    world.run(5_000);
    fleet.pickets.get(0).resume();
    world.run(1_000);
    assertThat(fleet.events("+tilt")).hasSize(1);
    assertThat(fleet.events("-tilt")).hasSize(1);
  }

  @Test
  void aLeaderThatCannotReachTheReplicasLeavesTheWorkToAnother() {
    start();
    PicketNode leader = fleet.log.leader();
    fleet.servers.forEach(server -> world.separate(leader, server, true));
    first.crash();
    awaitNewMaster(3_000);
    assertThat(leader.events).noneMatch(line -> line.startsWith("+promoted-slave"));
  }

  @Test
  void aQuorumPrevailsOverALeaderThatStillHearsTheMaster() {
    start();
    for (PicketNode node : fleet.pickets) {
      world.separate(node, first, !node.equals(fleet.log.leader()));
    }
    awaitNewMaster(5_000);
  }

  @Test
  void aSwitchoverLosesNothingThoughTheDriverOutsleepsItsPause() {
    for (int millis = 0; millis < 30; millis++) {
      start();
      PicketNode driver = fleet.pickets.get(0);
      assertThat(first.fullSyncs).isZero();
      List<String> replies = driver.requestFailover(FailoverRequest.Mode.PLAIN, null);
      world.run(millis);
      driver.stall();
      world.run(1_900);
      driver.resume();
      awaitNewMaster(10_000);
      assertThat(replies).containsExactly("OK");
      assertThat(fleet.invariants.switchovers)
          .as("through the log, stalled after %d ms", millis)
          .isOne();
      assertThat(first.fullSyncs).as("the old master had a write to give up").isZero();
    }
  }

  @Test
  void anEpochSharedByTwoAddressesIsIssuedAgainForTheCommittedOne() {
    start();
    first.crash();
    awaitNewMaster(3_000);
    ModelServer committed = fleet.master();
    SentinelNode sender = fleet.sentinels.get(0);
    Hello rival = new Hello(sender.address, sender.id, 1, SentinelNode.MASTER, first.address, 1);
    fleet.pickets.forEach(node -> node.supervisor.monitor().onHello(rival.payload()));
    world.run(3_000);
    assertThat(fleet.events("+epoch-conflict")).hasSize(1);
    assertThat(fleet.master()).isEqualTo(committed);
    assertThat(fleet.sentinels).allMatch(node -> node.configuration().epoch() == 2);
  }

  @Test
  void theLogDoesNotUndoMonitorEvenAfterARestart() {
    start();
    first.crash();
    awaitNewMaster(3_000);
    Address chosen = first.address;
    first.start();
    List<PicketNode> others = fleet.pickets.subList(1, 3);
    others.forEach(Host::crash);
    PicketNode picket = fleet.pickets.get(0);
    world.run(1_000);
    picket.monitorAfresh(chosen);
    world.run(100);
    picket.crash();
    picket.start();
    // They lend the log a majority, but no hello of theirs gets through.
    for (PicketNode other : others) {
      other.start();
      other.supervisor.stop();
    }
    world.run(5_000);
    assertThat(fleet.log.leader()).isNotNull();
    assertThat(picket.configuration().master()).isEqualTo(chosen);
  }

  @Test
  void watchersGatherOnOneRecordWhichGoesWithTheLastOfThem() {
    start();
    world.run(2_000);
    assertThat(fleet.log.recordCount()).isOne();
    fleet.pickets.forEach(node -> node.supervisor.remove(node.watch()));
    world.run(5_000);
    assertThat(fleet.log.recordCount()).isZero();
  }

  @Test
  void aVoteThatCannotBeSavedIsNotGiven() {
    start(1, 2, 1, settings -> {});
    fleet.sentinels.get(2).crash();
    fleet.pickets.forEach(node -> node.diskFails = !node.equals(fleet.log.leader()));
    first.crash();
    world.run(8_000);
    assertThat(fleet.events("+promoted-slave")).isEmpty();
    fleet.pickets.forEach(node -> node.diskFails = false);
    awaitNewMaster(25_000);
  }

  @Test
  void withoutALeaderTheStockVoteSufficesInAMixedFleetOnly() {
    start(1, 2, 1, settings -> {});
    fleet.pickets.get(1).crash();
    world.run(6_000);
    fleet.servers.forEach(server -> world.separate(fleet.sentinels.get(2), server, true));
    first.crash();
    fleet.settings.quorum = 1;
    fleet.invariants.quorum = 1;
    awaitNewMaster(3_000);
    assertThat(fleet.events("+promoted-slave")).hasSize(1);

    start(1, 3, 0, settings -> settings.quorum = 1);
    fleet.pickets.subList(1, 3).forEach(Host::crash);
    first.crash();
    world.run(60_000);
    assertThat(fleet.events("+try-failover")).isEmpty();
  }
}
