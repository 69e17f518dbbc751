package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.failover.FailoverEntry.Cause;
import dev.picket.failover.FailoverEntry.Loss;
import dev.picket.failover.FailoverEntry.Outcome;
import dev.picket.failover.FailoverEntry.Replica;
import java.util.List;
import org.assertj.core.groups.Tuple;
import org.junit.jupiter.api.Test;

/** What the history tells of single failovers, in simulated time. */
class HistoryTest {
  private final World world = new World(1);
  private SimulatedFleet fleet;

  private ModelServer start(int pickets, int stock) {
    fleet = new SimulatedFleet(world, 2, pickets, stock, settings -> {}).start();
    return fleet.servers.get(0);
  }

  /** The history, which every running sentinel must tell alike. */
  private List<FailoverEntry> history() {
    world.run(8_000);
    List<List<FailoverEntry>> told =
        fleet.pickets.stream().filter(Host::isRunning).map(PicketNode::history).distinct().toList();
    assertThat(told).as(world::trace).hasSize(1);
    return told.get(0);
  }

  private FailoverEntry onlyEntry() {
    List<FailoverEntry> history = history();
    assertThat(history).as(world::trace).hasSize(1);
    return history.get(0);
  }

  @Test
  void aCrashIsToldWithItsStepsAndReasons() {
    ModelServer first = start(3, 0);
    fleet.servers.get(1).priority = 0;
    first.crash();
    FailoverEntry entry = onlyEntry();
    assertThat(entry.cause()).isEqualTo(Cause.MASTER_DOWN);
    assertThat(entry.from()).isEqualTo(first.address);
    assertThat(entry.to()).isEqualTo(fleet.servers.get(2).address);
    assertThat(entry.silentMillis()).isBetween(1_000L, 1_100L);
    assertThat(List.of(1L, entry.chosenMillis(), entry.announcedMillis(), entry.endedMillis()))
        .isSorted();
    assertThat(entry.loss()).isEqualTo(Loss.UNREPLICATED);
    assertThat(entry.replicas())
        .extracting(Replica::chosen, Replica::reason)
        .containsExactly(Tuple.tuple(true, "only-fit"), Tuple.tuple(false, "priority-zero"));
    assertThat(entry.replicas()).allMatch(replica -> replica.offset() > 0);
    fleet.pickets.forEach(Host::crash);
    fleet.pickets.forEach(Host::start);
    assertThat(onlyEntry()).isEqualTo(entry);
  }

  @Test
  void aSuccessorFinishesTheSameEntry() {
    ModelServer first = start(3, 0);
    PicketNode driver = fleet.log.leader();
    first.crash();
    world.runUntil(() -> driver.supervisor.underWay(driver.watch()).isPresent(), 2_000);
    String id = driver.supervisor.underWay(driver.watch()).orElseThrow().id();
    driver.crash();
    FailoverEntry entry = onlyEntry();
    assertThat(entry.id()).isEqualTo(id);
    assertThat(entry.outcome()).isEqualTo(Outcome.PROMOTED);
    assertThat(entry.takeovers()).isOne();
    assertThat(entry.driver()).isNotEqualTo(driver.id);
  }

  @Test
  void aSwitchoverLosesNothing() {
    start(3, 0);
    fleet.pickets.get(1).requestFailover(FailoverRequest.Mode.PLAIN, null);
    assertThat(onlyEntry())
        .extracting(FailoverEntry::cause, FailoverEntry::writesMayBeLost)
        .containsExactly(Cause.SWITCHOVER, false);
  }

  @Test
  void anUnreadReplicaMayHoldLostWrites() {
    start(3, 0).crash();
    fleet.servers.get(1).crash();
    assertThat(onlyEntry().loss()).isEqualTo(Loss.UNREAD_REPLICA);
  }

  @Test
  void anIneligibleReplicaThatHeldMoreIsOwnedUpTo() {
    ModelServer first = start(3, 0);
    fleet.servers.get(1).priority = 0;
    world.separate(first, fleet.servers.get(2), true);
    world.run(500);
    first.crash();
    assertThat(onlyEntry().loss()).isEqualTo(Loss.REPLICA_AHEAD);
  }

  @Test
  void aSwitchoverThatIsGivenUpSaysWhy() {
    ModelServer first = start(3, 0);
    ModelServer target = fleet.servers.get(2);
    world.separate(first, target, true);
    world.run(300);
    fleet.pickets.get(0).requestFailover(FailoverRequest.Mode.PLAIN, target.address);
    world.run(10_000);
    FailoverEntry entry = onlyEntry();
    assertThat(entry.outcome()).isEqualTo(Outcome.ABORTED);
    assertThat(entry.note()).isEqualTo(target.address + " did not catch up in time");
  }

  @Test
  void oneWithoutAMajorityReachesTheLogLater() {
    start(3, 0);
    fleet.pickets.subList(1, 3).forEach(Host::crash);
    world.run(7_000);
    fleet.pickets.get(0).requestFailover(FailoverRequest.Mode.PLAIN, null);
    FailoverEntry entry = onlyEntry();
    assertThat(entry.withoutMajority()).isTrue();
    fleet.heal();
    assertThat(onlyEntry()).isEqualTo(entry);
  }

  @Test
  void oneThatStockDroveIsToldAsHearsay() {
    ModelServer first = start(1, 4);
    PicketNode picket = fleet.pickets.get(0);
    picket.pause(60_000);
    world.run(100);
    first.crash();
    world.run(30_000);
    assertThat(onlyEntry())
        .extracting(FailoverEntry::cause, FailoverEntry::from, FailoverEntry::to)
        .containsExactly(Cause.EXTERNAL, first.address, fleet.master().address);
  }

  @Test
  void onlyTheNewestAreKept() {
    start(3, 0);
    for (int i = 0; i < HistoryFormat.MAX_PROMOTED + 3; i++) {
      fleet.pickets.get(i % 3).requestFailover(FailoverRequest.Mode.PLAIN, null);
      world.run(1_500);
    }
    List<FailoverEntry> history = history();
    assertThat(history).hasSize(HistoryFormat.MAX_PROMOTED);
    assertThat(history.get(0).epoch()).isEqualTo(HistoryFormat.MAX_PROMOTED + 3);
  }

  @Test
  void theHistoryGoesWithTheLastWatcher() {
    start(3, 0).crash();
    onlyEntry();
    assertThat(fleet.log.recordCount()).isEqualTo(2);
    fleet.pickets.forEach(node -> node.supervisor.remove(node.watch()));
    world.run(8_000);
    assertThat(fleet.log.recordCount()).isZero();
  }
}
