package dev.picket.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PaceTest {
  private final Timings timings = new Timings();
  private final Pace pace = new Pace(timings);

  @ParameterizedTest
  @CsvSource({
    "1, 1000, 250, 250",
    "30, 1000, 250, 250",
    "100, 1000, 250, 800",
    "300, 1000, 600, 1000",
    "5000, 400, 400, 400",
    "1, 30000, 1000, 1000",
    "1, 1, 1, 1"
  })
  void pingsAreNeverRarerThanStocks(int masters, long downAfter, long master, long replica) {
    MasterSettings settings = downAfter(downAfter);
    pace.setSize(masters, 0, 0);
    assertThat(pace.masterPingMillis(settings)).isEqualTo(master);
    assertThat(pace.replicaPingMillis(settings)).isEqualTo(replica);
  }

  @ParameterizedTest
  @CsvSource({"1, 2", "10, 25", "100, 250", "5000, 1000"})
  void refusingServersShareTheRedials(int refusing, long millis) {
    pace.setSize(refusing, refusing, 0);
    assertThat(pace.redialMillis(0, true, true, downAfter(1000))).isEqualTo(millis);
  }

  @ParameterizedTest
  @CsvSource({"1, 0, 1000, 2", "400, 0, 1000, 250", "400, 0, 30000, 1000", "0, 150, 120, 30"})
  void aServerThatMayBeRestartingIsRedialledWellWithinDownAfter(
      int notDown, long wanted, long downAfter, long millis) {
    pace.setSize(500, 500, notDown);
    assertThat(pace.redialMillis(wanted, true, false, downAfter(downAfter))).isEqualTo(millis);
  }

  @Test
  void serversThatBeginToRefuseShareTheRedialsBeforeTheNextCount() {
    for (int i = 0; i < 40; i++) {
      pace.countRefusing(false);
    }
    assertThat(pace.redialMillis(0, true, false, downAfter(1000))).isEqualTo(100);
  }

  @ParameterizedTest
  @CsvSource({
    "30000, true, 0, 500",
    "2000, true, 0, 250",
    "30000, false, 0, 100",
    "1000, true, 0, 62",
    "1000, false, 0, 62",
    "1000, false, 7, 62",
    "1000, false, 8, 250",
    "400, false, 8, 100",
    "10, false, 8, 5"
  })
  void ticksAreRareOnlyInACalmOrARush(long downAfter, boolean calm, int waiting, long millis) {
    pace.setMastersWaiting(waiting);
    assertThat(pace.tickMillis(downAfter(downAfter), () -> calm)).isEqualTo(millis);
  }

  @Test
  void stretchedPingsDoNotBringACalmTickCloseToDownAfter() {
    pace.setSize(300, 0, 0);
    assertThat(pace.tickMillis(downAfter(1000), () -> true)).isEqualTo(150);
  }

  @Test
  void aRushOutlastsItsCauseByTwoTicks() {
    List<Boolean> rushed = new ArrayList<>();
    for (int waiting : new int[] {7, 8, 7, 0, 0}) {
      pace.setMastersWaiting(waiting);
      rushed.add(pace.isRushed());
    }
    assertThat(rushed).containsExactly(false, true, true, true, false);
  }

  @Test
  void aRushBeginsBetweenTicksWithTheEighthMaster() {
    pace.setMastersWaiting(6);
    pace.countWaiting();
    assertThat(pace.isRushed()).isFalse();
    pace.countWaiting();
    assertThat(pace.isRushed()).isTrue();
  }

  private MasterSettings downAfter(long millis) {
    MasterSettings settings = new MasterSettings(2, timings);
    settings.downAfterMillis = millis;
    return settings;
  }
}
