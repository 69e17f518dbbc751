package dev.picket.resp.server;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayDeque;
import org.junit.jupiter.api.Test;

class BusyPollTest {
  private static final long POLL_TAKES_NANOS = 1_000;

  private final ArrayDeque<Runnable> polls = new ArrayDeque<>();
  private long now = -1_000_000;
  private final BusyPoll busyPoll = new BusyPoll(polls::add, () -> now);

  @Test
  void aLightLoadNeverKeepsTheLoopAwake() {
    serveForTenSamples(BusyPoll.HEAVY_WRITES_A_SECOND * 9 / 10);
    assertEquals(0, polls.size());
  }

  @Test
  void underAHeavyLoadOnePollRunsUntilShortlyAfterTheLastReply() {
    serveForTenSamples(BusyPoll.HEAVY_WRITES_A_SECOND * 11 / 10);
    assertEquals(1, polls.size());
    assertEquals(BusyPoll.POLL_NANOS, nanosUntilTheLoopSleeps());
  }

  @Test
  void aRequestAfterAPauseIsNotFollowedByPolling() {
    serveForTenSamples(BusyPoll.HEAVY_WRITES_A_SECOND * 2);
    nanosUntilTheLoopSleeps();
    now += 1_000_000_000;
    busyPoll.turnEnded(1);
    assertEquals(0, polls.size());
  }

  private void serveForTenSamples(int writesASecond) {
    for (long end = now + 10 * BusyPoll.SAMPLE_NANOS; now < end; ) {
      now += 1_000_000_000 / writesASecond;
      busyPoll.turnEnded(1);
    }
  }

  private long nanosUntilTheLoopSleeps() {
    long start = now;
    while (!polls.isEmpty() && now - start < 10 * BusyPoll.POLL_NANOS) {
      now += POLL_TAKES_NANOS;
      polls.remove().run();
    }
    return now - start;
  }
}
