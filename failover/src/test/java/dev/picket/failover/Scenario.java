package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.MasterSettings;
import dev.picket.resp.link.Address;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** A scripted story in simulated time, about a master and two replicas. */
abstract class Scenario {
  static final Address NOBODY = new Address("10.9.9.9", 6379);

  World world;
  SimulatedFleet fleet;
  Mishaps mishaps;
  ModelServer first;
  ModelServer second;
  ModelServer third;

  void build(long seed, int pickets, int stock, Consumer<MasterSettings> tune) {
    world = new World(seed);
    fleet = new SimulatedFleet(world, 2, pickets, stock, tune);
    mishaps = new Mishaps(fleet);
    first = fleet.servers.get(0);
    second = fleet.servers.get(1);
    third = fleet.servers.get(2);
  }

  void start(long seed, int pickets, int stock, Consumer<MasterSettings> tune) {
    build(seed, pickets, stock, tune);
    fleet.start();
  }

  void start() {
    start(1, 3, 0, settings -> {});
  }

  /** Starts the servers alone, and gives them some data. */
  void startServers(int pickets, int stock) {
    build(1, pickets, stock, settings -> {});
    fleet.servers.forEach(Host::start);
    world.run(200);
    first.write();
    world.run(200);
  }

  void await(long limitMillis, BooleanSupplier condition) {
    assertThat(world.runUntil(condition, limitMillis)).as(world::trace).isTrue();
  }

  void awaitMaster(ModelServer master, long limitMillis) {
    await(limitMillis, () -> fleet.master().equals(master) && fleet.isConverged());
  }

  void awaitNewMaster(long limitMillis) {
    await(limitMillis, () -> !fleet.master().equals(first) && fleet.isConverged());
  }

  void assertListed(int replicas) {
    assertThat(fleet.pickets)
        .as(world::trace)
        .allMatch(node -> node.watch().replicas().size() == replicas);
  }
}
