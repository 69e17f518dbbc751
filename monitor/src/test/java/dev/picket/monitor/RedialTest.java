package dev.picket.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * How often dead masters are dialled. Every dial is refused, and only m0 is this one's to act on.
 */
class RedialTest {
  private final Surroundings world = new Surroundings();

  @Test
  void inARushOnlyTheFirstInLineKeepsItsPace() {
    watch(20);
    world.play(1000);
    assertThat(dials(1)).as("before it is down").isGreaterThan(10);
    world.play(1000);

    world.play(4000);
    assertThat(dials(0)).isBetween(15, 17);
    assertThat(dials(1)).isBetween(1, 2);

    world.play(4000);
    world.play(2000);
    assertThat(dials(1)).as("after the rush").isBetween(7, 9);
  }

  @Test
  void aDialThatWasPlannedBeforeTheRushIsPutOffToo() {
    watch(20);
    world.play(1020);
    assertThat(world.monitor.isRushed()).isTrue();
    world.play(2500);
    assertThat(dials(1)).isZero();
  }

  @Test
  void aBystanderThatBecomesFirstInLineDialsAtTheNextTick() {
    watch(20);
    world.play(1500);
    world.monitor.askWhoActsFirst(watch -> false);
    world.play(260);
    assertThat(dials(1)).isPositive();
  }

  @Test
  void aFewDeadMastersAreDialledAlikeByAll() {
    watch(7);
    world.play(2000);
    world.play(2000);
    assertThat(IntStream.range(0, 7).map(this::dials)).allMatch(dials -> dials >= 7);
  }

  private void watch(int masters) {
    for (int i = 0; i < masters; i++) {
      world.watch(i, 1000, List.of(), Map.of());
    }
    world.monitor.askWhoActsFirst(watch -> !watch.name().equals("m0"));
    world.monitor.start();
  }

  private int dials(int master) {
    return world.timesOf(Surroundings.DIAL, Surroundings.master(master)).size();
  }
}
