package dev.picket.monitor;

import dev.picket.resp.link.Loop;

/**
 * Time during which this process was listening. While it is stalled, replies pile up unread, so
 * that time must not count as another's silence.
 */
public final class AwakeClock {
  /** Scheduling noise up to this much is not worth discounting. */
  private static final long SLACK_MILLIS = 100;

  private final Loop loop;
  private long expectedGap = SLACK_MILLIS;
  private long lastRead;
  private long stalledMillis;
  private long longestGap;

  AwakeClock(Loop loop) {
    this.loop = loop;
    this.lastRead = loop.nowMillis();
  }

  public long now() {
    long now = loop.nowMillis();
    long gap = now - lastRead;
    lastRead = now;
    longestGap = Math.max(longestGap, gap);
    if (gap > expectedGap + SLACK_MILLIS) {
      stalledMillis += gap - expectedGap;
    }
    return now - stalledMillis;
  }

  /** Runs the task once this much time has been spent awake. */
  public void after(long delayMillis, Runnable task) {
    long deadline = now() + delayMillis;
    loop.after(
        delayMillis,
        () -> {
          long left = deadline - now();
          if (left > 0) {
            after(left, task);
          } else {
            task.run();
          }
        });
  }

  /** Starts a new tick period, within which the clock will be read again. */
  void expectReadWithin(long millis) {
    expectedGap = millis;
    longestGap = 0;
  }

  /** The longest time between two reads in this tick period, up to now. */
  long longestGap() {
    return Math.max(longestGap, loop.nowMillis() - lastRead);
  }
}
