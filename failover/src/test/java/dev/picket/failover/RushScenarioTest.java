package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Timings;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** More masters die at once than a driver takes on, in simulated time. Each has one replica. */
class RushScenarioTest {
  private static final int MASTERS = 200;
  private static final int SENTINELS = 3;
  private static final long DOWN_AFTER_MILLIS = 3_000;

  /** A failover then takes over a second, but none of its steps does. */
  private static final int SLOW_ROUND_TRIP_MILLIS = 400;

  private final List<ModelServer> masters = new ArrayList<>();
  private final List<ModelServer> replicas = new ArrayList<>();
  private final List<PicketNode> pickets = new ArrayList<>();
  private World world;
  private Tally tally;
  private ModelLog log;

  @ParameterizedTest(name = "seed {0}")
  @ValueSource(longs = {1, 2, 3})
  void aSlowDriverNeitherTakesOnMoreNorIsRaced(long seed) {
    start(seed);
    // A failover that is stuck on a commit rightly gives up its place.
    log.slowCommitChance = 0;
    PicketNode leader = slowDownLeader();

    masters.forEach(Host::crash);

    awaitEveryReplicaPromoted();
    assertThat(tally.mostUnannounced).isBetween(96, 128);
    assertThat(tally.drivers).containsExactly(leader.id);
  }

  @ParameterizedTest(name = "seed {0}")
  @ValueSource(longs = {1, 2, 3})
  void theOthersFinishTheQueueOfADriverThatDies(long seed) {
    start(seed);
    PicketNode leader = slowDownLeader();
    masters.forEach(Host::crash);
    assertThat(world.runUntil(() -> tally.unannounced.size() > 64, 10_000)).isTrue();

    leader.crash();

    awaitEveryReplicaPromoted();
  }

  @Test
  void theLastCommitsGiveWayToOtherFailovers() {
    start(1);
    log.slowCommitChance = 0;
    PicketNode leader = log.leader();

    masters.forEach(Host::crash);

    awaitEveryReplicaPromoted();
    assertThat(count(leader, "+failover-end")).isZero();
    assertThat(world.runUntil(() -> count(leader, "+failover-end") == MASTERS, 1_000)).isTrue();
    assertThat(tally.drivers).containsExactly(leader.id);
  }

  @Test
  void aRushThatLastsHoldsUpAnEndOnlyBrieflyAndNeverADemotion() {
    start(1);
    log.slowCommitChance = 0;
    PicketNode leader = log.leader();
    // These groups cannot be helped, and keep the rush going for five seconds.
    replicas.subList(2, 12).forEach(Host::crash);
    masters.subList(0, 12).forEach(Host::crash);
    assertThat(world.runUntil(() -> count(leader, "+switch-master") == 2, 10_000)).isTrue();

    masters.get(0).disk = ModelServer.Disk.NOTHING;
    masters.get(0).start();

    assertThat(world.runUntil(() -> masters.get(0).follows(replicas.get(0)), 1_200)).isTrue();
    assertThat(count(leader, "+failover-end")).isEqualTo(1);
    assertThat(world.runUntil(() -> count(leader, "+failover-end") == 2, 2_200)).isTrue();
    assertThat(leader.supervisor.monitor().isRushed()).isTrue();
    assertThat(tally.drivers).containsExactly(leader.id);
  }

  private static long count(PicketNode node, String channel) {
    return node.events.stream().filter(event -> event.startsWith(channel + " ")).count();
  }

  private void start(long seed) {
    world = new World(seed, 2 * MASTERS + SENTINELS);
    tally = new Tally(world);
    log = new ModelLog(world, tally);
    for (int i = 0; i < MASTERS; i++) {
      masters.add(startServer(null));
      replicas.add(startServer(masters.get(i).address));
    }
    world.run(200);
    masters.forEach(ModelServer::write);
    for (int i = 0; i < SENTINELS; i++) {
      pickets.add(new PicketNode(world, tally, log, masters.get(0).address, settings()));
      world.add(pickets.get(i));
      log.enrol(pickets.get(i));
    }
    for (PicketNode node : pickets) {
      node.start();
      for (ModelServer master : masters.subList(1, MASTERS)) {
        node.supervisor.add(master.toString(), master.address, settings());
      }
    }
    awaitEveryWatch(watch -> watch.peers().size() == SENTINELS - 1 && watch.replicas().size() == 1);
    world.run(5_000);
  }

  private PicketNode slowDownLeader() {
    PicketNode leader = log.leader();
    replicas.forEach(replica -> world.delay(leader, replica, SLOW_ROUND_TRIP_MILLIS));
    return leader;
  }

  private ModelServer startServer(Address upstream) {
    ModelServer server = new ModelServer(world, tally, upstream);
    world.add(server);
    server.start();
    return server;
  }

  private static MasterSettings settings() {
    MasterSettings settings = new MasterSettings(2, new Timings());
    settings.downAfterMillis = DOWN_AFTER_MILLIS;
    return settings;
  }

  private void awaitEveryReplicaPromoted() {
    awaitEveryWatch(watch -> replicas.contains(world.hostAt(watch.master().address())));
    assertThat(replicas).allMatch(replica -> replica.isMaster() && replica.data.count == 1);
    assertThat(pickets)
        .filteredOn(Host::isRunning)
        .allSatisfy(
            node ->
                assertThat(node.events)
                    .filteredOn(event -> event.startsWith("+switch-master"))
                    .hasSize(MASTERS));
  }

  private void awaitEveryWatch(Predicate<Watch> condition) {
    boolean held =
        world.runUntil(
            () ->
                pickets.stream()
                    .filter(Host::isRunning)
                    .flatMap(node -> node.supervisor.monitor().watches().stream())
                    .allMatch(condition),
            30_000);
    assertThat(held).as(world::trace).isTrue();
  }

  /** Counts failovers in place of the checks that assume a single master. */
  private static final class Tally extends Invariants {
    final Set<String> drivers = new HashSet<>();
    final Set<Address> unannounced = new HashSet<>();
    int mostUnannounced;

    Tally(World world) {
      super(world);
    }

    @Override
    void proposed(PicketNode driver, String value) {}

    @Override
    void sendsRoleChange(PicketNode node, Wire.End end, boolean promotion) {}

    @Override
    void committed(PicketNode node, MasterRecord record) {
      Attempt attempt = record.attempt();
      if (attempt == null) {
        return;
      }
      drivers.add(attempt.driver());
      if (attempt.isAnnounced()) {
        unannounced.remove(attempt.from());
      } else {
        unannounced.add(attempt.from());
      }
      mostUnannounced = Math.max(mostUnannounced, unannounced.size());
    }
  }
}
