package dev.picket.election.raft.membership;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** {@code -Dmembers.seed} repeats a run, and {@code -Dmembers.rounds} runs more. */
class ComingAndGoingTest {
  private static final long NEVER = 0;
  private static final long FORGET_MILLIS = 20_000;
  private static final long SETTLE_MILLIS = 30_000;

  static LongStream seeds() {
    long first = Long.getLong("members.seed", System.nanoTime());
    return LongStream.range(first, first + Integer.getInteger("members.rounds", 20));
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void replacementsLeaveNoDeadVoter(long seed) {
    Random random = new Random(seed);
    int size = 3 + 2 * random.nextInt(2);
    ModelFleet fleet = new ModelFleet(random, size, 2, NEVER);

    for (int round = 0; round < 6; round++) {
      List<ModelFleet.Node> leaving = fleet.pick(1 + random.nextInt(size - 1));
      if (leaving.size() == 1 && random.nextBoolean()) {
        fleet.add();
        fleet.run(random.nextInt(10_000));
        fleet.nodes.removeAll(leaving);
      } else {
        fleet.nodes.removeAll(leaving);
        for (ModelFleet.Node gone : leaving) {
          fleet.run(random.nextInt(8_000));
          fleet.add(random.nextBoolean() ? gone.id : gone.id + "+");
        }
      }
      fleet.run(SETTLE_MILLIS);
      fleet.assertWhole();
    }
  }

  @ParameterizedTest(name = "seed {0}")
  @MethodSource("seeds")
  void aCutOffMinorityNeverLeadsAndJoinsAgainAfterwards(long seed) {
    Random random = new Random(seed);
    int size = 3 + random.nextInt(5);
    ModelFleet fleet = new ModelFleet(random, size, 2, FORGET_MILLIS);

    for (int round = 0; round < 4; round++) {
      List<ModelFleet.Node> minority = fleet.pick(1 + random.nextInt(size / 2));
      minority.forEach(node -> node.cutOff = true);
      fleet.run(
          random.nextLong(3 * FORGET_MILLIS),
          () -> {
            assertThat(minority).allMatch(node -> node.position().leader().isEmpty());
            assertThat(fleet.nodes).allMatch(node -> node.position().voters().all().size() >= 3);
          });
      minority.forEach(node -> node.cutOff = false);
      fleet.run(SETTLE_MILLIS);
      fleet.assertWhole();
    }
  }

  @ParameterizedTest
  @CsvSource({"5, 2, 2, 20000, 3", "5, 2, 4, 20000, 4", "3, 1, 2, 20000, 3", "5, 2, 2, 0, 5"})
  void theLongSilentGoDownToThreeOrTheQuorum(
      int size, int dying, int quorum, long forgetAfterMillis, int left) {
    ModelFleet fleet = new ModelFleet(new Random(1), size, quorum, forgetAfterMillis);

    fleet.nodes.removeAll(fleet.pick(dying));
    fleet.run(FORGET_MILLIS - 1000);
    fleet.assertVoters(size);
    fleet.run(10 * FORGET_MILLIS);
    fleet.assertVoters(left);
  }

  @Test
  void silenceDuringItsOwnStallDoesNotCount() {
    ModelFleet fleet = new ModelFleet(new Random(1), 5, 2, FORGET_MILLIS);
    fleet.nodes.removeAll(fleet.pick(1));
    fleet.run(1000);

    fleet.now += 10 * FORGET_MILLIS;
    fleet.nodes.forEach(node -> node.attendance.stalled(fleet.now));
    fleet.run(FORGET_MILLIS - 1000);

    fleet.assertVoters(5);
  }

  @Test
  void aResetFoundsAGroupOnlyIfNoMajorityAnswersThen() {
    ModelFleet fleet = new ModelFleet(new Random(1), 5, 2, NEVER);
    fleet.nodes.forEach(node -> node.attendance.reset(fleet.now));
    fleet.run(1000);
    fleet.nodes.removeAll(fleet.pick(3));
    fleet.run(SETTLE_MILLIS);
    assertThat(fleet.nodes).allMatch(node -> node.position().leader().isEmpty());

    fleet.nodes.get(0).attendance.reset(fleet.now);
    fleet.run(SETTLE_MILLIS);

    fleet.assertWhole();
  }

  @Test
  void aResetHasTheLeaderDropTheSilent() {
    ModelFleet fleet = new ModelFleet(new Random(1), 5, 2, NEVER);
    fleet.nodes.removeAll(fleet.pick(2));

    fleet.nodes.forEach(node -> node.attendance.reset(fleet.now));
    fleet.run(SETTLE_MILLIS);

    fleet.assertWhole();
  }
}
