package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.link.Loop;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** How many of two hundred failovers a driver takes on. */
class RushTest {
  private final World world = new World(1);
  private final Rush rush = new Rush(new WorldLoop());
  private final List<Master> masters = Stream.generate(Master::new).limit(200).toList();

  @Test
  void eachAnnouncementLetsTheNextInLineStart() {
    assertThat(startedAfterReview()).isEqualTo(128);
    rush.makeRoom(masters.get(7));
    world.run(0);
    assertThat(masters.subList(128, 200)).filteredOn(Master::hasStarted).hasSize(1);
    assertThat(masters.get(128).hasStarted()).isTrue();
  }

  @Test
  void slowTriesKeepTheirPlacesWhileTheyMakeSteps() {
    for (int step = 0; step < 3; step++) {
      assertThat(startedAfterReview()).isEqualTo(128);
      world.run(900);
      masters.subList(0, 128).forEach(rush::madeStep);
    }
    assertThat(startedAfterReview()).isEqualTo(128);
  }

  @Test
  void onlyTriesThatAreStuckGiveWay() {
    assertThat(startedAfterReview()).isEqualTo(128);
    world.run(900);
    masters.subList(0, 118).forEach(rush::madeStep);
    world.run(200);
    assertThat(startedAfterReview()).isEqualTo(138);
  }

  @Test
  void aTryThatGaveWayDoesNotTakeAPlaceAgain() {
    assertThat(startedAfterReview()).isEqualTo(128);
    world.run(1_100);
    masters.get(128).review();
    masters.subList(0, 128).forEach(rush::madeStep);
    assertThat(startedAfterReview()).isEqualTo(200);
  }

  private long startedAfterReview() {
    masters.forEach(Master::review);
    return masters.stream().filter(Master::hasStarted).count();
  }

  private final class Master implements Rush.Entrant {
    private boolean started;

    @Override
    public void review() {
      started = started || rush.admits(this);
    }

    boolean hasStarted() {
      return started;
    }
  }

  private final class WorldLoop implements Loop {
    @Override
    public long nowMillis() {
      return world.now();
    }

    @Override
    public long wallMillis() {
      return world.now();
    }

    @Override
    public Timer after(long delayMillis, Runnable task) {
      world.after(delayMillis, task);
      return () -> {};
    }
  }
}
