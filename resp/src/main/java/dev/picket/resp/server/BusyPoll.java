package dev.picket.resp.server;

import java.util.concurrent.Executor;
import java.util.function.LongSupplier;

/**
 * Keeps the loop of a heavily used server awake between requests. Waking it takes longer than most
 * commands, and the sender pays for that. Under a lighter load the loop sleeps as usual.
 */
final class BusyPoll {
  static final long POLL_NANOS = 50_000;
  static final int HEAVY_WRITES_A_SECOND = 30_000;
  static final long SAMPLE_NANOS = 2_000_000;

  private final Executor afterPolling;
  private final LongSupplier nanos;
  private final Runnable poll = this::pollAgain;
  private long sampleStart;
  private long writes;
  private boolean heavy;
  private long pollUntil;
  private boolean polling;

  /** The executor runs a task once the loop has looked at its sockets without sleeping. */
  BusyPoll(Executor afterPolling, LongSupplier nanos) {
    this.afterPolling = afterPolling;
    this.nanos = nanos;
    this.sampleStart = nanos.getAsLong();
  }

  /** A turn of the loop has ended, in which so many clients were written to. */
  void turnEnded(int clients) {
    long now = nanos.getAsLong();
    writes += clients;
    if (now - sampleStart >= SAMPLE_NANOS) {
      heavy = writes * (1_000_000_000 / HEAVY_WRITES_A_SECOND) >= now - sampleStart;
      sampleStart = now;
      writes = 0;
    }
    if (heavy) {
      pollUntil = now + POLL_NANOS;
      if (!polling) {
        polling = true;
        afterPolling.execute(poll);
      }
    }
  }

  private void pollAgain() {
    polling = nanos.getAsLong() - pollUntil < 0;
    if (polling) {
      afterPolling.execute(poll);
    }
  }
}
