package dev.picket.resp.link;

/** The one thread that owns a server's state, and its monotonic clock. */
public interface Loop {
  /** Milliseconds on a clock that never goes back. Always positive. */
  long nowMillis();

  /** Milliseconds since 1970. Only to tell people when something happened, never to decide. */
  default long wallMillis() {
    return System.currentTimeMillis();
  }

  /** Runs the task on the loop after the delay; with 0, as soon as the current task has ended. */
  Timer after(long delayMillis, Runnable task);

  /**
   * Runs the task when the clock next shows a multiple of the period. Waking up is most of what an
   * idle process costs, and routine tasks that keep to the same beat share that.
   */
  default Timer onBeat(long periodMillis, Runnable task) {
    return after(periodMillis - nowMillis() % periodMillis, task);
  }

  /** A task that has not run yet. */
  interface Timer {
    void cancel();
  }
}
