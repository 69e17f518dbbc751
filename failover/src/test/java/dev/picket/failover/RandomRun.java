package dev.picket.failover;

import java.util.List;
import java.util.function.Consumer;

/** One seed's fleet and faults: safety is checked throughout, and convergence after the healing. */
final class RandomRun {
  private static final long FAULTY_MILLIS = 15_000;
  private static final long CONVERGENCE_MILLIS = 120_000;

  final World world;
  final SimulatedFleet fleet;
  private final double stepFaultChance;
  double divisionChance = 0.05;
  private final Mishaps mishaps;
  private final double mishapChance;
  private boolean healed;

  RandomRun(long seed) {
    world = new World(seed);
    int sentinels = world.pick(List.of(1, 2, 3, 3, 3, 3, 3, 3, 5));
    int stock = sentinels > 1 && world.chance(0.25) ? 1 + world.random.nextInt(sentinels - 1) : 0;
    int replicas = world.pick(List.of(1, 2, 2, 2, 3));
    fleet =
        new SimulatedFleet(
            world,
            replicas,
            sentinels - stock,
            stock,
            settings -> {
              settings.quorum = world.chance(0.25) ? 1 : settings.quorum;
              settings.parallelSyncs = 1 + world.random.nextInt(2);
              settings.downOnRefused = world.chance(0.3);
              settings.fenceWhenIsolated = world.chance(0.3);
              settings.minReplicasToPromote = world.chance(0.2) ? replicas : 0;
            });
    boolean mixedPriorities = world.chance(0.3);
    boolean proxied = world.chance(0.2);
    boolean deniesPause = world.chance(0.1);
    ModelServer.Disk disk = world.pick(List.of(ModelServer.Disk.values()));
    for (ModelServer server : fleet.servers) {
      server.disk = disk;
      server.behindProxy = proxied;
      server.deniesPause = deniesPause;
      server.fullSyncMillis = world.pick(List.of(20, 300, 5_000));
      server.priority = mixedPriorities ? world.pick(List.of(10, 50, 100)) : 100;
    }
    if (replicas > 1 && world.chance(0.1)) {
      fleet.servers.get(replicas).priority = 0;
    }
    stepFaultChance = world.pick(List.of(0.0, 0.05, 0.15, 0.3));
    mishaps = new Mishaps(fleet);
    mishapChance = world.pick(List.of(0.0, 0.0, 0.5));
    if (world.chance(0.1)) {
      fleet.pickets.forEach(node -> node.forgetAfterMillis = 3_000);
    }
  }

  /** Runs it, after letting the caller sabotage the model. */
  void run(Consumer<SimulatedFleet> sabotage) {
    fleet.start();
    sabotage.accept(fleet);
    fleet.invariants.onStep =
        () -> {
          if (world.chance(stepFaultChance)) {
            world.after(world.random.nextInt(3), this::strike);
          }
        };
    for (long end = world.now() + FAULTY_MILLIS; world.now() < end; ) {
      if (world.chance(mishapChance)) {
        mishaps.strike();
      } else if (world.chance(divisionChance)) {
        divideTheWatchers();
      } else if (world.chance(0.5)) {
        harm(fleet.servers.stream().filter(ModelServer::isMaster).findFirst().orElse(anyServer()));
      } else {
        strike();
      }
      world.run(world.random.nextInt(3_000));
    }
    healed = true;
    world.note("all", "HEALED");
    fleet.heal();
    world.after(CONVERGENCE_MILLIS / 2, mishaps::attachTheLost);
    boolean settled = world.runUntil(() -> fleet.isConverged() || isHolding(), CONVERGENCE_MILLIS);
    world.require(settled, () -> "no convergence after the healing");
    fleet.invariants.history.checkAtTheEnd(fleet);
  }

  /** Picket alerts rather than wipe a replica, and waits for an operator. */
  private boolean isHolding() {
    ModelServer master = fleet.master();
    return fleet.servers.stream()
        .anyMatch(
            server ->
                server.upstream != null
                    && server.upstream.port() == 0
                    && server.data.shared(master.data) < server.data.count
                    && master.life() > 0
                    && master.disk != ModelServer.Disk.APPEND_LOG
                    && !fleet.events("+slave-held slave " + server.address).isEmpty());
  }

  private void strike() {
    if (healed) {
      return;
    }
    PicketNode leader = fleet.log.leader();
    switch (world.random.nextInt(11)) {
      case 0, 1, 2 -> harm(leader == null ? world.pick(fleet.sentinels) : leader);
      case 3, 4 -> harm(world.pick(fleet.sentinels));
      case 5, 6 -> harm(anyServer());
      case 7 -> fleet.log.depose();
      case 10 -> pauseOrResume();
      default -> askForFailover();
    }
  }

  /** All lose the master, each reaches other replicas, and they hear of each other's steps late. */
  private void divideTheWatchers() {
    long millis = 2_000 + world.random.nextLong(4_000);
    for (PicketNode node : fleet.pickets) {
      cut(node, List.of(fleet.master(), anyServer()), millis);
      for (PicketNode other : fleet.pickets) {
        world.delay(node, other, world.random.nextInt(800));
        world.after(millis, () -> world.delay(node, other, 0));
      }
    }
  }

  private void askForFailover() {
    PicketNode node = world.pick(fleet.pickets);
    FailoverRequest.Mode mode =
        world.chance(0.8)
            ? FailoverRequest.Mode.PLAIN
            : world.pick(List.of(FailoverRequest.Mode.values()));
    if (node.isRunning()) {
      node.requestFailover(mode, world.chance(0.3) ? anyServer().address : null);
    }
  }

  private void pauseOrResume() {
    PicketNode node = world.pick(fleet.pickets);
    if (node.isRunning() && world.chance(0.3)) {
      node.resumeFailovers();
    } else if (node.isRunning()) {
      node.pause(1 + world.random.nextInt(4_000));
    }
  }

  private void harm(Host victim) {
    long millis = world.pick(List.of(30, 300, 1_500, 4_000, 12_000));
    millis = millis / 2 + world.random.nextLong(millis);
    switch (world.random.nextInt(7)) {
      case 0, 1 -> {
        victim.crash();
        world.after(millis, victim::start);
      }
      case 2 -> {
        victim.stall();
        world.after(millis, victim::resume);
      }
      case 3 -> cut(victim, List.copyOf(fleet.sentinels), millis);
      case 4 -> cut(victim, List.copyOf(world.hosts), millis);
      case 5 ->
          cut(victim, world.hosts.stream().filter(host -> world.chance(0.4)).toList(), millis);
      default -> {
        Host other = world.pick(world.hosts);
        int delay = world.random.nextInt(1_500);
        world.note(victim, "is " + delay + " ms from " + other + " for " + millis);
        world.delay(victim, other, delay);
        world.after(millis, () -> world.delay(victim, other, 0));
      }
    }
  }

  private void cut(Host victim, List<Host> others, long millis) {
    int ways = world.pick(List.of(1, 2, 3, 3, 3));
    world.note(victim, "CUT (" + ways + ") from " + others + " for " + millis);
    for (Host other : others) {
      if (!other.equals(victim)) {
        world.cut(victim, other, ways != 1);
        world.cut(other, victim, ways != 2);
        world.after(millis, () -> world.separate(victim, other, false));
      }
    }
  }

  private ModelServer anyServer() {
    return world.pick(fleet.servers);
  }
}
