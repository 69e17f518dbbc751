package dev.picket.store.persistence;

import dev.picket.resp.config.DurableFile;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.VertxLoop;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Feed;
import dev.picket.store.rdb.DataFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps the RDB file: saves when asked and by the {@code save} rules. It belongs to the loop. */
final class Saver {
  private static final long RETRY_MILLIS = 5000;

  private final Engine engine;
  private final VertxLoop loop;
  private final Log log;
  private final PersistenceSettings settings;
  private final Snapshots snapshots;
  private final Supplier<Path> dir;
  private final Feed.Hold flushHold;
  private final List<Outcome> waiters = new ArrayList<>();
  private @Nullable Save current;
  private boolean holdingFlush;
  private boolean failing;
  private long savedChanges;
  private long savedAtMillis;
  private long savedAtWallMillis;
  private long failedAtMillis;
  private long lastSeconds = -1;
  private long saves;

  Saver(Engine engine, PersistenceSettings settings, Snapshots snapshots, Supplier<Path> dir) {
    this.engine = engine;
    this.loop = engine.server().loop();
    this.log = engine.server().log();
    this.settings = settings;
    this.snapshots = snapshots;
    this.dir = dir;
    this.flushHold = engine.feed().newHold();
    markSaved(0);
  }

  Path file() {
    return dir.get().resolve(settings.rdbName.get());
  }

  boolean hasRules() {
    return !settings.saveRules.get().isEmpty();
  }

  boolean isSaving() {
    return current != null && !current.ticket.isCancelled();
  }

  boolean stopsWrites() {
    return failing && hasRules() && settings.stopWritesOnSaveError.get();
  }

  long lastSaveSeconds() {
    return savedAtWallMillis / 1000;
  }

  /** Notes that the disk has the data as it was after this many changes. */
  void markSaved(long changes) {
    savedChanges = changes;
    savedAtMillis = loop.nowMillis();
    savedAtWallMillis = loop.wallMillis();
  }

  /** Saves data no older than this instant. A save that is under way gives way to this one. */
  void save() {
    begin(true);
  }

  void save(Outcome outcome) {
    waiters.add(outcome);
    save();
  }

  /** A shutdown that fails leaves the store as it was, so it does not stop writes either. */
  void saveForShutdown(Outcome outcome) {
    waiters.add(outcome);
    begin(false);
  }

  private void begin(boolean failureStopsWrites) {
    if (current != null) {
      current.ticket.cancel();
    }
    current = new Save(failureStopsWrites);
  }

  /** Sees to it that what the FLUSHALL with this sequence number removed does not come back. */
  void flushed(long sequence) {
    if (!hasRules()) {
      if (current != null && current.file != null && waiters.isEmpty()) {
        current.ticket.cancel();
      }
      return;
    }
    // Behind somebody else's snapshot the wait could be long, and every writer would share it.
    if (!snapshots.hasOnly(Save.class)) {
      releaseFlush();
    } else if (!holdingFlush) {
      holdingFlush = true;
      flushHold.safeUpTo(sequence - 1);
    }
    save();
  }

  private void releaseFlush() {
    holdingFlush = false;
    flushHold.safeUpTo(Long.MAX_VALUE);
  }

  void saveIfDue() {
    if (!hasRules() || snapshots.isBusy()) {
      return;
    }
    if (failing) {
      if (loop.nowMillis() - failedAtMillis >= RETRY_MILLIS) {
        save();
      }
      return;
    }
    long seconds = (loop.nowMillis() - savedAtMillis) / 1000;
    for (SaveRule rule : settings.saveRules.get()) {
      if (seconds >= rule.seconds() && engine.changes() - savedChanges >= rule.changes()) {
        log.write(
            Level.NOTICE, rule.changes() + " changes in " + rule.seconds() + " seconds. Saving...");
        save();
        return;
      }
    }
  }

  void resetStats() {
    saves = 0;
  }

  void describe(Map<String, Object> info) {
    info.put(
        "rdb_changes_since_last_save",
        snapshots.dataIsWhole() ? engine.changes() - savedChanges : 0);
    info.put("rdb_bgsave_in_progress", isSaving() ? 1 : 0);
    info.put("rdb_last_save_time", lastSaveSeconds());
    info.put("rdb_last_bgsave_status", failing ? "err" : "ok");
    info.put("rdb_last_bgsave_time_sec", lastSeconds);
    info.put("rdb_current_bgsave_time_sec", current == null ? -1 : current.seconds());
    info.put("rdb_saves", saves);
  }

  private final class Save implements SnapshotJob {
    private final Snapshots.Ticket ticket = snapshots.request(this);
    private final long askedAtMillis = loop.nowMillis();
    private final boolean failureStopsWrites;

    /** Null until the snapshot has begun. */
    private @Nullable Path file;

    private long changes;

    Save(boolean failureStopsWrites) {
      this.failureStopsWrites = failureStopsWrites;
    }

    long seconds() {
      return (loop.nowMillis() - askedAtMillis) / 1000;
    }

    @Override
    public void began() {
      file = file();
      changes = engine.changes();
      saves++;
      log.write(Level.NOTICE, "Background saving started");
    }

    @Override
    public void write(Content content) throws IOException {
      Path target = Objects.requireNonNull(file);
      Path draft =
          target.resolveSibling(
              "temp-" + ProcessHandle.current().pid() + "-" + target.getFileName());
      DataFiles.writeDraft(draft, content::writeRdb);
      try {
        DataFiles.rename(draft, target);
      } finally {
        DataFiles.discard(draft);
      }
      DurableFile.sync(target.resolveSibling("."));
    }

    @Override
    public void ended(@Nullable IOException failure) {
      if (current != this) {
        return;
      }
      current = null;
      lastSeconds = seconds();
      if (failure == null) {
        failing = false;
        markSaved(changes);
        log.write(Level.NOTICE, "DB saved on disk");
      } else if (ticket.isCancelled()) {
        log.write(Level.NOTICE, "Background saving was cancelled");
      } else {
        failing |= failureStopsWrites;
        failedAtMillis = loop.nowMillis();
        log.write(Level.WARNING, "Cannot save " + file() + ": " + failure.getMessage());
      }
      List<Outcome> told = List.copyOf(waiters);
      waiters.clear();
      releaseFlush();
      told.forEach(waiter -> waiter.ended(failure));
    }
  }
}
