package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Runs the shipping decision code through seeded faults. See docs/testing.md for the options. */
class SimulationTest {
  private static final long FIRST_SEED = Long.getLong("simulation.first", 0);
  private static final long SEEDS = Long.getLong("simulation.seeds", 2_000);
  private static final long SABOTAGE_SEEDS = 2_000;

  @Test
  void everySeedKeepsTheInvariantsAndConverges() {
    LongAdder announcements = new LongAdder();
    LongAdder takeovers = new LongAdder();
    LongAdder switchovers = new LongAdder();
    List<String> failures =
        LongStream.range(FIRST_SEED, FIRST_SEED + SEEDS)
            .parallel()
            .mapToObj(
                seed -> {
                  RandomRun run = new RandomRun(seed);
                  String failure = failureOf(seed, run, fleet -> {});
                  announcements.add(run.fleet.invariants.announcements);
                  takeovers.add(run.fleet.invariants.takeovers);
                  switchovers.add(run.fleet.invariants.switchovers);
                  if (SEEDS == 1) {
                    System.out.println(run.world.trace());
                  }
                  return failure;
                })
            .filter(Objects::nonNull)
            .toList();
    System.out.printf(
        "Simulated seeds %d to %d: %s promotions, %s of them switchovers; %s takeovers%n",
        FIRST_SEED, FIRST_SEED + SEEDS - 1, announcements, switchovers, takeovers);
    assertThat(failures)
        .as("replay one with -Dsimulation.first=SEED -Dsimulation.seeds=1")
        .isEmpty();
    if (SEEDS >= 100) {
      assertThat(announcements.sum()).isGreaterThan(SEEDS / 2);
      assertThat(takeovers.sum()).isGreaterThan(SEEDS / 10);
    }
  }

  @Test
  void aDeposedMasterThatAForgottenReplicaFollowsIsNoStranger() {
    assertThat(failureOf(3064, new RandomRun(3064), fleet -> {})).isNull();
  }

  @Test
  void aDeposedMasterIsNoStrangerForAReplicaWhoseAddressAStrangerHad() {
    assertThat(failureOf(217, new RandomRun(217), fleet -> {})).isNull();
  }

  @Test
  void aResumedFailoverKeepsTheWritesOfAMasterThatRestartedMeanwhile() {
    assertThat(failureOf(6725, new RandomRun(6725), fleet -> {})).isNull();
  }

  @Test
  void aRestartedMasterThatDiesRightAfterItsFirstReplicaAttachedKeepsItsWrites() {
    assertThat(failureOf(25050, new RandomRun(25050), fleet -> {})).isNull();
  }

  @Test
  void aReplicaThatCopiesARestartedMasterDuringTheElectionKeepsItsWrites() {
    assertThat(failureOf(27540, new RandomRun(27540), fleet -> {})).isNull();
  }

  @Test
  void aSeedAlwaysTellsTheSameStory() {
    RandomRun first = new RandomRun(7);
    RandomRun second = new RandomRun(7);
    first.run(fleet -> {});
    second.run(fleet -> {});
    assertThat(first.world.trace()).isNotEmpty().isEqualTo(second.world.trace());
  }

  @Test
  void withoutTheFreezeConfirmedWritesAreLost() {
    assertThat(
            firstFailure(fleet -> fleet.servers.forEach(one -> one.ignoresFreeze = true), "lost"))
        .contains("lost writes");
  }

  @Test
  void withoutTheCompareAndSetAnEpochHasTwoPromotions() {
    assertThat(firstFailure(fleet -> fleet.log.comparesVersions = false, "two promotions"))
        .contains("two promotions in epoch");
  }

  /** Finds a seed that fails in this way with the sabotage, and passes without it. */
  private static String firstFailure(Consumer<SimulatedFleet> sabotage, String kind) {
    for (long seed = 0; seed < SABOTAGE_SEEDS; seed++) {
      String failure = failureOf(seed, withRivalDrivers(seed), sabotage);
      if (failure != null && failure.contains(kind)) {
        System.out.println("Sabotage found at " + failure);
        assertThat(failureOf(seed, withRivalDrivers(seed), fleet -> {})).isNull();
        return failure;
      }
    }
    return "no seed noticed";
  }

  private static RandomRun withRivalDrivers(long seed) {
    RandomRun run = new RandomRun(seed);
    run.divisionChance = 0.6;
    return run;
  }

  private static String failureOf(long seed, RandomRun run, Consumer<SimulatedFleet> sabotage) {
    try {
      run.run(sabotage);
      return null;
    } catch (World.Violation violation) {
      return "seed " + seed + ": " + violation.getMessage();
    } catch (RuntimeException bug) {
      return "seed " + seed + ": " + bug + " at " + List.of(bug.getStackTrace()).subList(0, 4);
    }
  }
}
