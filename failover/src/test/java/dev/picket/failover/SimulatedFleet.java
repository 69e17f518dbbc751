package dev.picket.failover;

import dev.picket.monitor.Configuration;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Timings;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** A master, its replicas, their sentinels and writing clients, all in one {@link World}. */
final class SimulatedFleet {
  static final long DOWN_AFTER_MILLIS = 1_000;

  final World world;
  final Invariants invariants;
  final ModelLog log;
  final List<ModelServer> servers = new ArrayList<>();
  final List<PicketNode> pickets = new ArrayList<>();
  final List<SentinelNode> sentinels;
  final MasterSettings settings;
  private final Set<ModelServer> clientsAt = new LinkedHashSet<>();

  SimulatedFleet(
      World world, int replicas, int picketCount, int stockCount, Consumer<MasterSettings> tune) {
    this.world = world;
    this.invariants = new Invariants(world);
    this.log = new ModelLog(world, invariants);
    this.sentinels = invariants.sentinels;
    this.settings = new MasterSettings((picketCount + stockCount) / 2 + 1, new Timings());
    settings.downAfterMillis = DOWN_AFTER_MILLIS;
    settings.failoverTimeoutMillis = 10_000;
    tune.accept(settings);
    invariants.quorum = settings.quorum;
    for (int i = 0; i <= replicas; i++) {
      servers.add(new ModelServer(world, invariants, i == 0 ? null : servers.get(0).address));
      world.add(servers.get(i));
    }
    invariants.begin(servers.get(0));
    for (int i = 0; i < picketCount + stockCount; i++) {
      if (i < picketCount) {
        pickets.add(new PicketNode(world, invariants, log, servers.get(0).address, settings));
        log.enrol(pickets.get(i));
        sentinels.add(pickets.get(i));
      } else {
        sentinels.add(new StockNode(world, invariants, servers.get(0).address, settings));
      }
      world.add(sentinels.get(i));
    }
  }

  /** Starts everything, and returns once the sentinels know each other and every server. */
  SimulatedFleet start() {
    servers.forEach(Host::start);
    world.run(200);
    servers.get(0).write();
    sentinels.forEach(Host::start);
    write();
    boolean formed = world.runUntil(this::isFormed, 30_000);
    world.require(formed, () -> "the fleet did not form");
    world.run(500 + world.random.nextInt(1_000));
    return this;
  }

  /** Some client keeps writing to each master it was ever sent to, for as long as that works. */
  private void write() {
    for (SentinelNode node : sentinels) {
      if (node.isUp()) {
        clientsAt.add((ModelServer) world.ownerOf(node.configuration().master()));
      }
    }
    clientsAt.removeIf(server -> server.isRunning() && !server.isMaster());
    clientsAt.forEach(ModelServer::write);
    world.after(5 + world.random.nextInt(60), this::write);
  }

  private boolean isFormed() {
    return isConverged()
        && pickets.stream()
            .allMatch(
                node ->
                    node.watch().peers().size() == sentinels.size() - 1
                        && node.watch().replicas().size() == servers.size() - 1);
  }

  /** The master that the first running sentinel names. */
  ModelServer master() {
    SentinelNode first =
        sentinels.stream().filter(Host::isRunning).findFirst().orElse(sentinels.get(0));
    return (ModelServer) world.ownerOf(first.configuration().master());
  }

  /** Whether all running processes agree on one master, and no failover is unfinished. */
  boolean isConverged() {
    ModelServer master = master();
    List<Configuration> named =
        sentinels.stream()
            .filter(Host::isRunning)
            .map(SentinelNode::configuration)
            .distinct()
            .toList();
    return named.size() == 1
        && master.isRunning()
        && master.isMaster()
        && !log.hasUnfinishedAttempt()
        && servers.stream()
            .allMatch(one -> one.equals(master) || !one.isRunning() || one.follows(master));
  }

  void heal() {
    invariants.onStep = () -> {};
    world.healNetwork();
    for (Host host : world.hosts) {
      host.resume();
      host.start();
    }
  }

  List<String> events(String prefix) {
    return pickets.stream()
        .flatMap(node -> node.events.stream())
        .filter(line -> line.startsWith(prefix))
        .toList();
  }
}
