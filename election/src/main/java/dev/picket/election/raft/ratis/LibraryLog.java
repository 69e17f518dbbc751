package dev.picket.election.raft.ratis;

import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.ILoggerFactory;
import org.slf4j.IMarkerFactory;
import org.slf4j.Marker;
import org.slf4j.helpers.BasicMarkerFactory;
import org.slf4j.helpers.LegacyAbstractLogger;
import org.slf4j.helpers.MessageFormatter;
import org.slf4j.helpers.NOPMDCAdapter;
import org.slf4j.spi.MDCAdapter;
import org.slf4j.spi.SLF4JServiceProvider;

/**
 * The process's SLF4J provider. Libraries' warnings and errors become single lines without stack
 * traces. Ratis reports ordinary events such as a dead peer as errors, so most of what it says goes
 * to the debug level.
 */
public final class LibraryLog implements SLF4JServiceProvider {
  /** The Ratis classes whose errors tell of a failing disk or a dead thread. */
  private static final Set<String> SERIOUS =
      Set.of("SegmentedRaftLogWorker", "StateMachineUpdater", "Daemon");

  private static final long REPEAT_GAP_NANOS = TimeUnit.SECONDS.toNanos(10);

  private static volatile Log sink = (level, text) -> {};

  /** Until this is called, everything is dropped. */
  public static void sendTo(Log log) {
    sink = log;
  }

  /** The innermost cause in words, since the wrappers around it only name Ratis's internals. */
  public static String rootCause(Throwable failure) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    return root.getMessage() == null ? root.getClass().getSimpleName() : root.getMessage();
  }

  @Override
  public ILoggerFactory getLoggerFactory() {
    return Lines::new;
  }

  @Override
  public IMarkerFactory getMarkerFactory() {
    return new BasicMarkerFactory();
  }

  @Override
  public MDCAdapter getMDCAdapter() {
    return new NOPMDCAdapter();
  }

  @Override
  public String getRequestedApiVersion() {
    return "2.0.99";
  }

  @Override
  public void initialize() {}

  private static final class Lines extends LegacyAbstractLogger {
    private static final long serialVersionUID = 1;

    private long lastWarningNanos = System.nanoTime() - REPEAT_GAP_NANOS;

    Lines(String name) {
      this.name = name;
    }

    @Override
    protected void handleNormalizedLoggingCall(
        org.slf4j.event.Level level,
        @Nullable Marker marker,
        String pattern,
        Object @Nullable [] arguments,
        @Nullable Throwable failure) {
      String source = name.substring(name.lastIndexOf('.') + 1);
      boolean serious =
          level == org.slf4j.event.Level.ERROR
              && (!name.startsWith("org.apache.ratis") || SERIOUS.contains(source));
      String text = source + ": " + MessageFormatter.basicArrayFormat(pattern, arguments);
      sink.write(
          serious && mayWarn() ? Level.WARNING : Level.DEBUG,
          failure == null ? text : text + ": " + rootCause(failure));
    }

    private synchronized boolean mayWarn() {
      long now = System.nanoTime();
      if (now - lastWarningNanos < REPEAT_GAP_NANOS) {
        return false;
      }
      lastWarningNanos = now;
      return true;
    }

    @Override
    protected @Nullable String getFullyQualifiedCallerName() {
      return null;
    }

    @Override
    public boolean isTraceEnabled() {
      return false;
    }

    @Override
    public boolean isDebugEnabled() {
      return false;
    }

    @Override
    public boolean isInfoEnabled() {
      return false;
    }

    @Override
    public boolean isWarnEnabled() {
      return true;
    }

    @Override
    public boolean isErrorEnabled() {
      return true;
    }
  }
}
