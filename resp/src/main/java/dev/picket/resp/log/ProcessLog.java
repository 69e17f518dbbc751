package dev.picket.resp.log;

import dev.picket.resp.text.Text;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The log in Redis's format, written by a thread of its own so that a slow disk or a full pipe
 * never holds up the caller. When that thread falls too far behind, lines are dropped and counted.
 */
public final class ProcessLog implements Log {
  static final int MAX_QUEUED_LINES = 8192;
  static final int MAX_LINE_CHARS = 2048;

  private static final long FLUSH_WAIT_MILLIS = 500;

  /**
   * Lines come in bursts. Waking this thread for each would slow the failover that they tell of.
   */
  private static final long GATHER_MILLIS = 10;

  private static final String MONTHS = "JanFebMarAprMayJunJulAugSepOctNovDec";

  private record Entry(long epochMillis, Level level, String text) {}

  private final BlockingQueue<Entry> queue = new ArrayBlockingQueue<>(MAX_QUEUED_LINES);
  private final AtomicLong accepted = new AtomicLong();
  private final AtomicLong written = new AtomicLong();
  private final AtomicLong dropped = new AtomicLong();
  private final String prefix;
  private final @Nullable Path file;
  private final Thread writer = new Thread(this::run, "picket-log");
  private volatile Threshold threshold;
  private @Nullable Syslog syslog;
  private boolean fileFailing;

  private ProcessLog(char role, Threshold threshold, @Nullable Path file, @Nullable Syslog syslog) {
    this.prefix = ProcessHandle.current().pid() + ":" + role + " ";
    this.threshold = threshold;
    this.file = file;
    this.syslog = syslog;
  }

  /**
   * Starts a log. What is queued is written on {@link #flush}, which also runs when the JVM exits
   * in order. A shutdown hook that logs must call it again when it has finished.
   *
   * @param role the letter after the process id: X for a sentinel
   * @param file where to append, or null for standard output. It is reopened for every write, so
   *     rotation needs no signal
   * @throws IOException if the file cannot be opened
   */
  public static ProcessLog open(
      char role, Threshold threshold, @Nullable Path file, @Nullable Syslog syslog)
      throws IOException {
    if (file != null) {
      new FileOutputStream(file.toFile(), true).close();
    }
    ProcessLog log = new ProcessLog(role, threshold, file, syslog);
    log.writer.setDaemon(true);
    log.writer.start();
    Runtime.getRuntime().addShutdownHook(new Thread(log::flush, "picket-log-flush"));
    return log;
  }

  public Threshold threshold() {
    return threshold;
  }

  public void setThreshold(Threshold threshold) {
    this.threshold = threshold;
  }

  @Override
  public void write(Level level, String text) {
    if (threshold.admits(level)) {
      String kept = text.length() > MAX_LINE_CHARS ? text.substring(0, MAX_LINE_CHARS) : text;
      boolean queued = queue.offer(new Entry(System.currentTimeMillis(), level, kept));
      (queued ? accepted : dropped).incrementAndGet();
    }
  }

  /** Waits, for half a second at most, until all lines so far are written. */
  public void flush() {
    long target = accepted.get();
    long deadline = System.nanoTime() + FLUSH_WAIT_MILLIS * 1_000_000;
    try {
      while (written.get() < target && System.nanoTime() - deadline < 0) {
        Thread.sleep(1);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run() {
    List<Entry> batch = new ArrayList<>();
    try {
      while (true) {
        batch.add(queue.take());
        queue.drainTo(batch);
        int taken = batch.size();
        long lost = dropped.getAndSet(0);
        if (lost > 0) {
          batch.add(warning(lost + " log lines were dropped because the log could not keep up"));
        }
        emit(batch);
        written.addAndGet(taken);
        batch.clear();
        Thread.sleep(GATHER_MILLIS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static Entry warning(String text) {
    return new Entry(System.currentTimeMillis(), Level.WARNING, text);
  }

  private void emit(List<Entry> batch) {
    StringBuilder lines = new StringBuilder();
    batch.forEach(entry -> format(entry, lines));
    append(Text.bytes(lines.toString()));
    try {
      for (int i = 0; syslog != null && i < batch.size(); i++) {
        syslog.send(batch.get(i).level, Text.printable(batch.get(i).text));
      }
    } catch (IOException e) {
      syslog = null;
      emit(List.of(warning("Nothing more goes to syslog: " + e.getMessage())));
    }
  }

  private void append(byte[] lines) {
    if (file == null) {
      System.out.write(lines, 0, lines.length);
      System.out.flush();
      return;
    }
    try (OutputStream out = new FileOutputStream(file.toFile(), true)) {
      out.write(lines);
      fileFailing = false;
    } catch (IOException e) {
      if (!fileFailing) {
        System.err.println("Cannot write the log file, so logging here: " + e.getMessage());
      }
      fileFailing = true;
      System.err.write(lines, 0, lines.length);
    }
  }

  /** Spelt out because a DateTimeFormatter loads locale data, which slows the start. */
  private void format(Entry entry, StringBuilder out) {
    LocalDateTime time =
        LocalDateTime.ofInstant(Instant.ofEpochMilli(entry.epochMillis), ZoneId.systemDefault());
    int month = 3 * (time.getMonthValue() - 1);
    out.append(prefix).append(padded(time.getDayOfMonth(), 100)).append(' ');
    out.append(MONTHS, month, month + 3).append(' ').append(time.getYear()).append(' ');
    out.append(padded(time.getHour(), 100)).append(':');
    out.append(padded(time.getMinute(), 100)).append(':');
    out.append(padded(time.getSecond(), 100)).append('.');
    out.append(padded(Math.floorMod(entry.epochMillis, 1000), 1000));
    out.append(
        switch (entry.level) {
          case DEBUG -> " . ";
          case VERBOSE -> " - ";
          case NOTICE -> " * ";
          case WARNING -> " # ";
        });
    out.append(Text.printable(entry.text)).append('\n');
  }

  private static String padded(int value, int bound) {
    return Integer.toString(bound + value).substring(1);
  }
}
