package dev.picket.store.persistence;

import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.VertxLoop;
import dev.picket.store.aof.AofFiles;
import dev.picket.store.aof.AofFolder;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Feed;
import java.io.IOException;
import java.io.SyncFailedException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Runs the AOF's rewrites, one at a time: commands go to a new increment from the snapshot's
 * instant on, the snapshot becomes a base, and the two replace all else. It belongs to the loop.
 */
final class AofRewriter {
  private static final long MAX_REPAIR_PAUSE_SECONDS = 8;
  private static final long MAX_GROWTH_PAUSE_SECONDS = 3600;

  /** Hears of a rewrite's stages, until it is abandoned. */
  interface Listener {
    /** Returns the step that readies the files for the commands after the snapshot. */
    Work began();

    /** The base is written, and the step that puts it into force comes next. */
    void adopting();

    /** The new files are in force, with the commands up to this one on the disk. */
    void adopted(long sequence);

    void failed(IOException failure);
  }

  private final Feed feed;
  private final VertxLoop loop;
  private final Log log;
  private final PersistenceSettings settings;
  private final Snapshots snapshots;
  private final AofFolder folder;
  private final AofFiles files;
  private final AofQueue queue;
  private final Listener listener;
  private @Nullable Rewrite current;
  private boolean anotherWanted;
  private int failures;
  private long failedAtMillis;
  private long lastSeconds = -1;
  private long rewrites;

  /** The size after the last rewrite, which the commands during it may have made large already. */
  private long rewrittenBytes;

  AofRewriter(
      Engine engine,
      PersistenceSettings settings,
      Snapshots snapshots,
      AofFolder folder,
      AofFiles files,
      AofQueue queue,
      Listener listener) {
    this.feed = engine.feed();
    this.loop = engine.server().loop();
    this.log = engine.server().log();
    this.settings = settings;
    this.snapshots = snapshots;
    this.folder = folder;
    this.files = files;
    this.queue = queue;
    this.listener = listener;
  }

  boolean isRunning() {
    return current != null && current.begun && !current.abandoned;
  }

  /** Has a rewrite happen, unless one is waiting or running. */
  void request() {
    if (current == null) {
      current = new Rewrite();
    } else if (current.abandoned) {
      anotherWanted = true;
    }
  }

  void restart() {
    abandon();
    request();
  }

  void abandon() {
    anotherWanted = false;
    if (current != null) {
      current.abandoned = true;
      current.ticket.cancel();
    }
  }

  /** Gives up the rewrite, if there is one, and puts off the next. */
  void fail(IOException failure) {
    if (current != null && !current.abandoned) {
      failures++;
      log.write(Level.WARNING, "Background AOF rewrite failed: " + failure.getMessage());
    }
    failedAtMillis = loop.nowMillis();
    abandon();
  }

  void retryIfDue() {
    if (hasPaused(MAX_REPAIR_PAUSE_SECONDS)) {
      request();
    }
  }

  void rewriteIfGrown() {
    long bytes = files.totalBytes();
    long before = Math.max(Math.max(files.baseBytes(), rewrittenBytes), 1);
    int percent = settings.rewriteGrowthPercent.get();
    long growth = bytes * 100 / before - 100;
    if (current == null
        && percent > 0
        && growth >= percent
        && bytes > settings.rewriteMinBytes.get()
        && (failures == 0 || hasPaused(MAX_GROWTH_PAUSE_SECONDS))) {
      log.write(Level.NOTICE, "Starting automatic rewriting of AOF on " + growth + "% growth");
      request();
    }
  }

  /** The pause doubles with each failure in a row. */
  private boolean hasPaused(long maxSeconds) {
    return loop.nowMillis() - failedAtMillis
        >= 1000 * Math.min(1L << Math.min(failures, 30), maxSeconds);
  }

  void resetStats() {
    rewrites = 0;
  }

  void describe(Map<String, Object> info, boolean needed) {
    info.put("aof_rewrite_in_progress", isRunning() ? 1 : 0);
    info.put(
        "aof_rewrite_scheduled",
        needed || anotherWanted || (current != null && !current.begun) ? 1 : 0);
    info.put("aof_last_rewrite_time_sec", lastSeconds);
    info.put("aof_current_rewrite_time_sec", current == null ? -1 : current.seconds());
    info.put("aof_last_bgrewrite_status", failures == 0 ? "ok" : "err");
    info.put("aof_rewrites", rewrites);
    info.put("aof_rewrites_consecutive_failures", failures);
  }

  private final class Rewrite implements SnapshotJob {
    private final Snapshots.Ticket ticket = snapshots.request(this);
    private final long askedAtMillis = loop.nowMillis();
    private final boolean baseIsRdb = settings.rdbPreamble.get();
    private boolean begun;
    private boolean abandoned;

    long seconds() {
      return (loop.nowMillis() - askedAtMillis) / 1000;
    }

    @Override
    public void began() {
      begun = true;
      rewrites++;
      log.write(Level.NOTICE, "Background append only file rewriting started");
      queue.submit(listener.began(), this::giveUpOn);
    }

    @Override
    public void write(Content content) throws IOException {
      folder.draftBase(out -> content.writeAofBase(out, baseIsRdb));
    }

    @Override
    public void ended(@Nullable IOException failure) {
      if (failure != null) {
        giveUpOn(failure);
        cleanUp();
        return;
      }
      // Only once the first step has reported is it known that the increment is the right one.
      queue.submit(() -> {}, unused -> adopt());
    }

    private void adopt() {
      if (abandoned) {
        cleanUp();
        return;
      }
      long sequence = feed.sequence();
      listener.adopting();
      queue.submit(
          () -> files.adoptRewrite(baseIsRdb),
          failure -> {
            giveUpOn(failure);
            if (abandoned) {
              cleanUp();
              return;
            }
            failures = 0;
            rewrittenBytes = files.totalBytes();
            log.write(Level.NOTICE, "Background AOF rewrite finished successfully");
            finish();
            listener.adopted(sequence);
          });
    }

    private void giveUpOn(@Nullable IOException failure) {
      if (failure != null && (!abandoned || failure instanceof SyncFailedException)) {
        fail(failure);
        listener.failed(failure);
      }
    }

    private void cleanUp() {
      queue.submit(files::discardRewrite, unused -> finish());
    }

    private void finish() {
      current = null;
      lastSeconds = seconds();
      if (anotherWanted) {
        anotherWanted = false;
        request();
      }
    }
  }
}
