package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

/** What a fleet keeps does not grow with the failovers that it has been through. */
class GrowthTest {
  private static final int FAILOVERS = 10_000;
  private static final int FAILOVERS_TO_FILL_THE_HISTORY = 100;

  @Test
  void theRecordsAndTheHistoryStayBounded() {
    long seed = Long.getLong("seed", 1);
    System.out.println("GrowthTest: -Dseed=" + seed);
    World world = new World(seed);
    SimulatedFleet fleet =
        new SimulatedFleet(world, 2, 3, 0, settings -> settings.downOnRefused = true).start();
    long bytesWhenFull = 0;
    for (int done = 1; done <= FAILOVERS; done++) {
      failOver(fleet, done % 2 == 0);
      if (done <= FAILOVERS_TO_FILL_THE_HISTORY) {
        bytesWhenFull = Math.max(bytesWhenFull, fleet.log.recordBytes());
      }
      assertThat(fleet.log.recordCount()).isLessThanOrEqualTo(2);
      // Epochs, times and offsets gain digits.
      assertThat(fleet.log.recordBytes()).isLessThan(bytesWhenFull * 5 / 4);
    }
    world.run(8_000);
    for (PicketNode picket : fleet.pickets) {
      assertThat(picket.watch().configEpoch()).isGreaterThanOrEqualTo(FAILOVERS);
      assertThat(picket.history())
          .hasSizeBetween(
              HistoryFormat.MAX_PROMOTED, HistoryFormat.MAX_PROMOTED + HistoryFormat.MAX_ABORTED);
    }
    System.out.println("GrowthTest: the records take " + fleet.log.recordBytes() + " bytes");
  }

  private static void failOver(SimulatedFleet fleet, boolean byCrash) {
    World world = fleet.world;
    ModelServer old = fleet.master();
    if (byCrash) {
      old.crash();
    } else {
      world.pick(fleet.pickets).requestFailover(FailoverRequest.Mode.PLAIN, null);
    }
    world.require(world.runUntil(() -> !fleet.master().equals(old), 60_000), world::trace);
    old.start();
    world.require(world.runUntil(fleet::isConverged, 60_000), world::trace);
    fleet.pickets.forEach(picket -> picket.events.clear());
  }
}
