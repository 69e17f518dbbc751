package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.Hello;
import dev.picket.monitor.ServerInfo;
import dev.picket.resp.link.Address;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Telling the group's servers and sentinels from another deployment's. */
class StrangerScenarioTest extends Scenario {
  @Test
  void aStrangerAtAReplicasAddressIsReportedAndOutlastsAFailover() {
    start();
    third.crash();
    ModelServer stranger = mishaps.strangerAt(third);
    world.run(15_000);
    first.crash();
    awaitMaster(second, 3_000);
    world.run(15_000);
    assertThat(stranger.isMaster()).isTrue();
    assertThat(fleet.events("+stranger slave " + third.address)).hasSize(3);
  }

  @Test
  void aStrangerIsNotPromotedEvenIfItIsAllThatIsLeft() {
    start();
    fleet.servers.forEach(Host::crash);
    mishaps.strangerAt(third);
    world.run(5_000);
    fleet.pickets.forEach(Host::crash);
    fleet.pickets.forEach(Host::start);
    world.run(10_000);
    List<String> replies = fleet.pickets.get(0).requestFailover(FailoverRequest.Mode.FORCE, null);
    world.run(10_000);
    assertThat(replies).singleElement().asString().startsWith("NOGOODSLAVE");
    assertThat(fleet.master()).isEqualTo(first);
  }

  @ParameterizedTest
  @EnumSource(ModelServer.Disk.class)
  void aFormerMasterIsNoStrangerWhateverItBringsBack(ModelServer.Disk disk) {
    start();
    first.disk = disk;
    first.crash();
    awaitNewMaster(5_000);
    fleet.pickets.forEach(Host::crash);
    fleet.pickets.forEach(Host::start);
    first.start();
    await(4_000, fleet::isConverged);
    assertThat(fleet.events("+stranger")).isEmpty();
  }

  @Test
  void anotherDeploymentAtAFormerMastersAddressIsToldByItsHellos() {
    start();
    first.crash();
    awaitNewMaster(5_000);
    ModelServer stranger = mishaps.strangerAt(first);
    sayHellosOfAnotherFleet(stranger, first.address);
    world.run(30_000);
    assertThat(stranger.isMaster()).isTrue();
    assertThat(fleet.events("+stranger slave")).hasSize(3);
    assertThat(fleet.pickets)
        .allMatch(node -> node.watch().peers().size() == 2 && node.configuration().epoch() == 1);
  }

  @ParameterizedTest
  @EnumSource(names = {"SNAPSHOT", "APPEND_LOG"})
  void aMasterWhoseAddressPassesToAnotherDeploymentIsReplaced(ModelServer.Disk disk) {
    start();
    first.disk = disk;
    first.crash();
    ModelServer stranger = mishaps.strangerAt(first);
    stranger.fullSyncMillis = 5_000;
    sayHellosOfAnotherFleet(stranger, first.address);
    world.run(30_000);
    assertThat(fleet.isConverged()).as(world::trace).isTrue();
    assertThat(fleet.master().data.shared(first.data)).isPositive();
    assertThat(stranger.isMaster()).isTrue();
    assertThat(fleet.pickets).allMatch(node -> node.watch().peers().size() == 2);
  }

  @Test
  void hellosThatReachUsFromAnotherDeploymentMoveNothing() {
    start();
    ModelServer theirs = new ModelServer(world, fleet.invariants, null);
    world.add(theirs);
    theirs.isStranger = true;
    theirs.start();
    theirs.write();
    sayHellosOfAnotherFleet(second, theirs.address);
    world.run(10_000);
    theirs.crash();
    world.run(10_000);
    assertThat(fleet.events("+stranger sentinel")).hasSize(3);
    assertThat(fleet.events("+switch-master")).isEmpty();
    assertThat(fleet.pickets).allMatch(node -> node.watch().peers().size() == 2);
  }

  @Test
  void aNewSentinelDoesNotMakeAStrangerOfAMasterThatHasJustRestarted() {
    start();
    fleet.pickets.get(0).requestFailover(FailoverRequest.Mode.PLAIN, null);
    awaitNewMaster(5_000);
    world.run(3_000);
    ModelServer master = fleet.master();
    master.crash();
    master.start();
    // It has learned the epoch from the hellos on the replicas.
    Hello hello =
        new Hello(new Address("10.8.8.8", 26379), "new", 1, SentinelNode.MASTER, master.address, 1);
    master.every(500, () -> master.deliver(List.of("PUBLISH", Hello.CHANNEL, hello.payload())));
    world.run(10_000);

    assertThat(fleet.events("+stranger")).isEmpty();
    assertThat(fleet.master()).isEqualTo(master);
    assertThat(fleet.pickets).allMatch(node -> node.watch().peer("new") != null);
  }

  @Test
  void aResetDoesNotMakeAStrangerOfAMasterThatHasJustRestarted() {
    start();
    first.crash();
    first.start();
    world.run(2_400);
    fleet.pickets.get(0).reset();
    world.run(15_000);

    assertThat(fleet.events("+stranger")).isEmpty();
    assertThat(fleet.pickets).allMatch(node -> node.watch().peers().size() == 2);
    assertListed(2);
  }

  private void sayHellosOfAnotherFleet(ModelServer on, Address master) {
    Hello hello =
        new Hello(new Address("10.8.8.8", 26379), "theirs", 7, SentinelNode.MASTER, master, 7);
    on.every(2_000, () -> on.deliver(List.of("PUBLISH", Hello.CHANNEL, hello.payload())));
  }

  @Test
  void aRestartedSentinelDoesNotFollowItsMasterToAStranger() {
    start(1, 1, 0, settings -> {});
    PicketNode picket = fleet.pickets.get(0);
    List.of(picket, second, third).forEach(Host::crash);
    ModelServer stranger = mishaps.strangerAt(third);
    mishaps.demote(first, third.address);
    world.run(1_000);
    for (ModelServer readLast : List.of(first, stranger)) {
      world.healNetwork();
      world.delay(picket, readLast, 100);
      picket.crash();
      picket.start();
      world.run(5_000);
    }
    assertThat(fleet.events("+switch-master")).isEmpty();
  }

  @Test
  void aStrangerStaysOneAfterACopyOfItHasBecomeTheMaster() {
    start();
    second.crash();
    third.crash();
    ModelServer stranger = mishaps.strangerAt(third);
    world.run(2_000);
    mishaps.demote(first, third.address);
    world.run(2_000);
    first.follow(null);
    world.run(30_000);
    assertThat(stranger.isMaster()).isTrue();
  }

  @Test
  void aStrangerThatItsOwnSentinelsHaveFrozenIsNotCorrected() {
    start();
    third.crash();
    first.crash();
    await(5_000, () -> fleet.master().equals(second));
    ModelServer stranger = mishaps.strangerAt(third);
    world.run(3_000);
    stranger.crash();
    stranger.start();
    stranger.follow(ServerInfo.NOWHERE);
    Hello hello = new Hello(new Address("10.8.8.8", 26379), "theirs", 1, "other", NOBODY, 1);
    stranger.every(
        2_000, () -> stranger.deliver(List.of("PUBLISH", Hello.CHANNEL, hello.payload())));
    world.run(10_000);
    assertThat(stranger.upstream).as(world::trace).isEqualTo(ServerInfo.NOWHERE);
  }

  @Test
  void aReplicaThatIsFirstSeenFrozenDoesNotInheritTheVerdictOnAStrangerBeforeIt() {
    start();
    third.disk = ModelServer.Disk.NOTHING;
    third.crash();
    ModelServer stranger = mishaps.strangerAt(third);
    world.run(2_000);
    stranger.crash();
    world.alias(third.address, third);
    third.displaced = false;
    third.start();
    third.follow(ServerInfo.NOWHERE);
    awaitMaster(first, 30_000);
  }

  @Test
  void aMasterThatHandsOverWhileItIsStillListenedToIsNoStranger() {
    restartMasterAndReplicaUnseen();
    mishaps.handOver(first, second);
    Writes handedOver = second.data;

    awaitMaster(second, 10_000);
    assertThat(second.data.shared(handedOver)).isEqualTo(handedOver.count);
  }

  @Test
  void aHandOverDoesNotEndTheListeningForAnotherDeployment() {
    restartMasterAndReplicaUnseen();
    mishaps.handOver(first, second);
    sayHellosOfAnotherFleet(first, second.address);
    world.run(10_000);

    assertThat(fleet.events("+switch-master")).isEmpty();
    assertThat(fleet.pickets.get(0).watch().master().stranger()).isNotNull();
  }

  /** Ends with the second server in sync, though the only sentinel last read it before that. */
  private void restartMasterAndReplicaUnseen() {
    start(1, 1, 0, settings -> {});
    PicketNode sentinel = fleet.pickets.get(0);
    List.of(sentinel, first, second, third).forEach(Host::crash);
    first.fullSyncMillis = 300;
    List.of(first, second, sentinel).forEach(Host::start);
    await(1_000, () -> second.follows(first));
  }
}
