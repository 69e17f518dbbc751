package dev.picket.failover;

import dev.picket.monitor.Context;
import java.util.ArrayList;
import java.util.List;

/**
 * Keeps order when hundreds of masters fail at once. Started together, their failovers would all be
 * slow, look abandoned, and be started again by the other sentinels.
 */
final class Rush {
  private static final int MAX_FIRST_TRIES = 32;

  /** One that takes longer is waiting for a server, not for this process. */
  private static final long LONGEST_TRY_MILLIS = 1_000;

  private record Try(Driver driver, long startedAt) {}

  private final Context context;
  private final List<Try> tries = new ArrayList<>();
  private long othersStartedAt = Long.MIN_VALUE / 2;

  Rush(Context context) {
    this.context = context;
  }

  /** Whether the driver may make its first try now. If not, it asks again at the next tick. */
  boolean admits(Driver driver) {
    long now = context.now();
    tries.removeIf(
        one -> !one.driver().isFailingOver() || now - one.startedAt() > LONGEST_TRY_MILLIS);
    return tries.size() < MAX_FIRST_TRIES && tries.add(new Try(driver, now));
  }

  void anotherStarted() {
    othersStartedAt = context.now();
  }

  /** For how long no other sentinel has started a failover of any master. */
  long quietMillis() {
    return context.now() - othersStartedAt;
  }
}
