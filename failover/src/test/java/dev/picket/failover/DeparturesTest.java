package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Three Pickets, which have a leader whatever happens to the four stock sentinels. Quorum 4. */
class DeparturesTest {
  private static final long FORGET_MILLIS = 20_000;

  private World world;
  private SimulatedFleet fleet;
  private List<SentinelNode> stock;

  private void start(long seed) {
    world = new World(seed);
    fleet = new SimulatedFleet(world, 2, 3, 4, settings -> {}).start();
    stock = fleet.sentinels.subList(3, 7);
    fleet.pickets.forEach(
        node -> node.watch().context().settings().forgetAfterMillis = FORGET_MILLIS);
    world.run(5_000);
  }

  private void assertWatchers(int count) {
    assertThat(fleet.pickets)
        .allSatisfy(node -> assertThat(node.watch().peers()).hasSize(count - 1));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void aMinorityForgetsNobodyEvenWithALeader(long seed) {
    start(seed);
    for (SentinelNode cutOff : stock) {
      world.after(world.random.nextInt(5_000), cutOff::stall);
    }

    world.run(5 * FORGET_MILLIS);

    assertWatchers(7);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void aMajorityForgetsTheLongDeadDownToTheQuorum(long seed) {
    start(seed);
    stock.subList(0, 3).forEach(Host::crash);
    world.run(FORGET_MILLIS - 1_000);
    assertWatchers(7);
    world.run(5_000);
    assertWatchers(4);

    stock.get(3).crash();
    world.run(2 * FORGET_MILLIS);
    assertWatchers(4);

    stock.forEach(Host::start);
    world.run(5_000);
    assertWatchers(7);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void aPeerThatIsHeardThroughTheServersStays(long seed) {
    start(seed);
    fleet.pickets.forEach(node -> world.separate(node, stock.get(0), true));

    world.run(2 * FORGET_MILLIS);

    assertThat(fleet.events("-sentinel")).isEmpty();
  }
}
