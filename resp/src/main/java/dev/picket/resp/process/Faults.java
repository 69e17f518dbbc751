package dev.picket.resp.process;

import dev.picket.resp.log.Level;
import dev.picket.resp.log.ProcessLog;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Takes the exceptions that nobody expected, from any thread. */
public final class Faults implements Consumer<Throwable> {
  /** What the JVM itself exits with when its heap is full. */
  private static final int OUT_OF_MEMORY_EXIT_CODE = 3;

  private static final int FRAMES_SHOWN = 12;
  private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final ProcessLog log;
  private long quietUntil = System.nanoTime();
  private long withheld;

  public Faults(ProcessLog log) {
    this.log = log;
  }

  /** Logs one a second at most, since a fault in a timer comes back at every tick. */
  @Override
  public synchronized void accept(Throwable fault) {
    if (fault instanceof OutOfMemoryError) {
      exitAtOnce(log, OUT_OF_MEMORY_EXIT_CODE, "Out of memory, exiting: " + fault.getMessage());
    }
    long now = System.nanoTime();
    if (now - quietUntil < 0) {
      withheld++;
      return;
    }
    quietUntil = now + QUIET_NANOS;
    String others = withheld == 0 ? "" : " (and " + withheld + " not shown)";
    withheld = 0;
    log.write(Level.WARNING, "Unexpected error, carrying on" + others + ": " + fault);
    Arrays.stream(fault.getStackTrace())
        .limit(FRAMES_SHOWN)
        .forEach(frame -> log.write(Level.WARNING, "  at " + frame));
    if (fault.getCause() != null) {
      log.write(Level.WARNING, "  caused by " + fault.getCause());
    }
  }

  /** Ends the process as a crash would, with nothing handed over or cleaned up. */
  public static void exitAtOnce(ProcessLog log, int code, String lastWords) {
    try {
      log.write(Level.WARNING, lastWords);
      log.flush();
    } finally {
      Runtime.getRuntime().halt(code);
    }
  }
}
