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

  /** A task that has not run yet. */
  interface Timer {
    void cancel();
  }
}
