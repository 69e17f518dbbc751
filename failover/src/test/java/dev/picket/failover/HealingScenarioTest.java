package dev.picket.failover;

import static dev.picket.failover.SimulatedFleet.DOWN_AFTER_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.Hello;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.ServerInfo;
import dev.picket.resp.link.Address;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Servers that come and go, strangers, and roles that operators change, in simulated time. */
class HealingScenarioTest {
  private static final Address NOBODY = new Address("10.9.9.9", 6379);

  private World world;
  private SimulatedFleet fleet;
  private Mishaps mishaps;
  private ModelServer first;
  private ModelServer second;
  private ModelServer third;

  private void build(long seed, int pickets, int stock, Consumer<MasterSettings> tune) {
    world = new World(seed);
    fleet = new SimulatedFleet(world, 2, pickets, stock, tune);
    mishaps = new Mishaps(fleet);
    first = fleet.servers.get(0);
    second = fleet.servers.get(1);
    third = fleet.servers.get(2);
  }

  private void start() {
    build(1, 3, 0, settings -> {});
    fleet.start();
  }

  /** Starts the servers alone, and gives them some data. */
  private void startServers(int pickets, int stock) {
    build(1, pickets, stock, settings -> {});
    fleet.servers.forEach(Host::start);
    world.run(200);
    first.write();
    world.run(200);
  }

  private void await(long limitMillis, BooleanSupplier condition) {
    assertThat(world.runUntil(condition, limitMillis)).as(world::trace).isTrue();
  }

  private void awaitMaster(ModelServer master, long limitMillis) {
    await(limitMillis, () -> fleet.master().equals(master) && fleet.isConverged());
  }

  private void replaceFirst() {
    await(5_000, () -> !fleet.master().equals(first) && fleet.isConverged());
  }

  private void assertListed(int replicas) {
    assertThat(fleet.pickets)
        .as(world::trace)
        .allMatch(node -> node.watch().replicas().size() == replicas);
  }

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
    replaceFirst();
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
    replaceFirst();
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
    replaceFirst();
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
    replaceFirst();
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

  private void sayHellosOfAnotherFleet(ModelServer on, Address master) {
    Hello hello =
        new Hello(new Address("10.8.8.8", 26379), "theirs", 7, SentinelNode.MASTER, master, 7);
    on.every(2_000, () -> on.deliver(List.of("PUBLISH", Hello.CHANNEL, hello.payload())));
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
    build(1, 1, 0, settings -> {});
    fleet.start();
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
      build(seed, 3, 0, settings -> {});
      fleet.start();
      fleet.pickets.forEach(node -> node.supervisor.remove(node.watch()));
      world.run(3_000);
      fleet.pickets.forEach(node -> node.monitor(first.address));
      PicketNode asked = fleet.pickets.get(0);
      while (asked.watch().peers().size() < 2) {
        world.run(1);
      }
      world.run(seed % 20);
      List<String> replies = asked.requestFailover(FailoverRequest.Mode.PLAIN, null);
      replaceFirst();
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
  void aReplicaOnAnEarlierHistoryIsNotPreferredForNoticingLastThatItsLinkBroke() {
    start();
    world.run(20_000);
    third.stall();
    first.crash();
    replaceFirst();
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
    replaceFirst();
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
    replaceFirst();
    assertThat(fleet.master().data.shared(held)).isEqualTo(held.count);
  }

  @Test
  void aRestartedSentinelDoesNotFollowItsMasterToAStranger() {
    build(1, 1, 0, settings -> {});
    fleet.start();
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
    build(seed, 3, 0, settings -> {});
    fleet.start();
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
    build(seed, 1, 2, settings -> settings.quorum = 1);
    fleet.start();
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

  @ParameterizedTest
  @ValueSource(strings = {"dead", "empty", "reloaded"})
  void aRestoredTemplateLosesToTheFleetsEpoch(String oldMaster) {
    start();
    PicketNode restored = fleet.pickets.get(0);
    first.crash();
    replaceFirst();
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
