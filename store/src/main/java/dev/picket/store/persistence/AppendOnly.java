package dev.picket.store.persistence;

import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.server.Pause;
import dev.picket.store.aof.AofFiles;
import dev.picket.store.aof.AofFolder;
import dev.picket.store.engine.Effect;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Feed;
import dev.picket.store.persistence.PersistenceSettings.Fsync;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the AOF in step with the data, and holds back the reply to each write until the AOF has it.
 * It belongs to the loop.
 */
final class AppendOnly implements Feed.Sink, AofQueue.Listener {
  /** With more than this unwritten, writes pause; or, if the disk is failing, it is dropped. */
  private static final long MAX_QUEUED_BYTES =
      Math.min(64L << 20, Runtime.getRuntime().maxMemory() / 32);

  private static final long SYNC_PERIOD_MILLIS = 1000;

  private enum State {
    OFF,
    /** The files do not lead to the data, and only a rewrite can change that. */
    STALE,
    /** That rewrite has begun, and commands go to a file that will follow its base. */
    CATCHING_UP,
    LIVE
  }

  private final Feed feed;
  private final Pause pause;
  private final VertxLoop loop;
  private final Log log;
  private final PersistenceSettings settings;
  private final Snapshots snapshots;
  private final Supplier<Path> dir;
  private final AofFolder folder;
  private final AofFiles files;
  private final AofQueue queue;
  private final AofRewriter rewriter;
  private final Feed.Hold hold;
  private final Executor syncer =
      Executors.newSingleThreadExecutor(task -> Work.thread("aof-fsync", task));
  private final List<Outcome> flushes = new ArrayList<>();
  private State state = State.OFF;

  /** Whether it has been live since it was turned on. Before that, no reply waits for it. */
  private boolean promised;

  private @Nullable String writeError;
  private boolean pausing;
  private boolean unsynced;
  private boolean syncing;
  private long syncedAtMillis;

  AppendOnly(
      Engine engine,
      PersistenceSettings settings,
      Snapshots snapshots,
      Supplier<Path> dir,
      AofFolder folder,
      AofFiles files) {
    this.feed = engine.feed();
    this.pause = engine.server().pause();
    this.loop = engine.server().loop();
    this.log = engine.server().log();
    this.settings = settings;
    this.snapshots = snapshots;
    this.dir = dir;
    this.folder = folder;
    this.files = files;
    this.queue = new AofQueue(loop, files, () -> syncs(Fsync.ALWAYS), this);
    this.rewriter =
        new AofRewriter(engine, settings, snapshots, folder, files, queue, new Rewrites());
    this.hold = feed.newHold();
  }

  AofRewriter rewriter() {
    return rewriter;
  }

  boolean isOn() {
    return state != State.OFF;
  }

  /** Why appending fails, if it does. */
  @Nullable String writeError() {
    return writeError;
  }

  /** Goes on with files that have just been loaded and resumed. */
  void resume() {
    state = State.LIVE;
    promised = true;
    hold.safeUpTo(feed.sequence());
  }

  void turnOn() {
    if (state == State.OFF) {
      state = State.STALE;
      rewriter.restart();
    }
  }

  void turnOff() {
    if (state != State.OFF) {
      state = State.OFF;
      promised = false;
      writeError = null;
      rewriter.abandon();
      queue.submit(files::sync, this::warnIfUnsynced);
      queue.submit(files::close, failure -> {});
      hold.safeUpTo(Long.MAX_VALUE);
      endFlushes(null);
    }
  }

  private void warnIfUnsynced(@Nullable IOException failure) {
    if (failure != null) {
      log.write(Level.WARNING, "Cannot sync the AOF: " + failure.getMessage());
    }
  }

  /** Writes the AOF anew, since the data is no longer what its commands have made. */
  void startAfresh() {
    if (state != State.OFF) {
      makeStale();
      rewriter.restart();
    }
  }

  /** Gets all the writes so far onto the disk, by a rewrite if nothing less will do. */
  void flush(Outcome outcome) {
    if (state == State.OFF) {
      queue.submit(() -> {}, outcome);
      return;
    }
    flushes.add(outcome);
    if (state == State.LIVE && folder.isIn(dir.get())) {
      queue.submit(
          files::sync,
          failure -> {
            if (failure != null) {
              failed(failure);
            } else if (state == State.LIVE && flushes.remove(outcome)) {
              outcome.ended(null);
            }
          });
    } else {
      startAfresh();
    }
  }

  /** Syncs the commands so far, and never begins a rewrite. */
  void syncWhatIsThere(Outcome outcome) {
    queue.submit(state == State.LIVE ? files::sync : () -> {}, outcome);
  }

  void followDir() {
    if (state != State.STALE && !folder.isIn(dir.get())) {
      startAfresh();
    }
  }

  private void endFlushes(@Nullable IOException failure) {
    List<Outcome> told = List.copyOf(flushes);
    flushes.clear();
    told.forEach(outcome -> outcome.ended(failure));
  }

  @Override
  public void accept(long sequence, List<Effect> effects) {
    if (state == State.OFF || state == State.STALE) {
      return;
    }
    // A master's commands cannot be refused, so a replica gives the file up instead.
    if (isRetrying() && queue.bytes() > MAX_QUEUED_BYTES) {
      failed(new SyncFailedException(writeError));
      return;
    }
    try {
      queue.append(sequence, snapshots.dataIsWhole() ? effects : List.of());
    } catch (ArithmeticException overTwoGigabytes) {
      failed(new SyncFailedException("a transaction does not fit into the buffer"));
    }
    if (!pausing && isBehind()) {
      // A pause must not begin while the other sinks have yet to hear of this command.
      loop.execute(this::pauseWhileBehind);
    }
  }

  private boolean isRetrying() {
    return state == State.LIVE && writeError != null;
  }

  private boolean isBehind() {
    return !isRetrying() && queue.bytes() > MAX_QUEUED_BYTES;
  }

  private void pauseWhileBehind() {
    if (pausing != isBehind()) {
      pausing = !pausing;
      if (pausing) {
        pause.hold();
      } else {
        pause.release();
      }
    }
  }

  @Override
  public void written(long sequence) {
    unsynced = true;
    if (state == State.LIVE) {
      recovered();
      hold.safeUpTo(sequence);
    }
    pauseWhileBehind();
  }

  @Override
  public void failed(IOException failure) {
    if (state == State.OFF) {
      queue.dropCommands();
      warnIfUnsynced(failure);
      return;
    }
    String reason = String.valueOf(failure.getMessage());
    if (!reason.equals(writeError)) {
      log.write(Level.WARNING, "Cannot write the AOF: " + reason);
    }
    writeError = promised ? reason : null;
    if (state != State.LIVE || failure instanceof SyncFailedException) {
      makeStale();
    }
    rewriter.fail(failure);
    endFlushes(failure);
  }

  private void makeStale() {
    state = State.STALE;
    queue.dropCommands();
    if (!promised) {
      hold.safeUpTo(Long.MAX_VALUE);
    }
  }

  private void recovered() {
    if (writeError != null) {
      writeError = null;
      log.write(Level.WARNING, "The AOF can be written again");
    }
  }

  private boolean syncs(Fsync policy) {
    return settings.fsync.get() == policy
        && !(settings.noFsyncDuringSnapshots.get() && snapshots.isBusy());
  }

  void tick() {
    pauseWhileBehind();
    followDir();
    if (state == State.STALE) {
      rewriter.retryIfDue();
    } else if (state == State.LIVE) {
      syncIfDue();
      if (writeError == null) {
        rewriter.rewriteIfGrown();
      }
    }
  }

  /** It has a thread of its own, so that a slow fsync does not hold up the appends. */
  private void syncIfDue() {
    if (unsynced
        && !syncing
        && syncs(Fsync.EVERYSEC)
        && loop.nowMillis() - syncedAtMillis >= SYNC_PERIOD_MILLIS - Persistence.TICK_MILLIS) {
      unsynced = false;
      syncing = true;
      syncedAtMillis = loop.nowMillis();
      syncer.execute(
          Work.reporting(
              files::sync,
              loop,
              failure -> {
                syncing = false;
                if (failure != null) {
                  failed(failure);
                }
              }));
    }
  }

  void describe(Map<String, Object> info) {
    info.put("aof_enabled", settings.appendOnly.get() ? 1 : 0);
    rewriter.describe(info, state == State.STALE);
    info.put("aof_last_write_status", writeError == null ? "ok" : "err");
    if (isOn()) {
      info.put("aof_current_size", files.totalBytes());
      info.put("aof_base_size", files.baseBytes());
      info.put("aof_buffer_length", queue.bytes());
      info.put("aof_pending_bio_fsync", syncing ? 1 : 0);
    }
  }

  private final class Rewrites implements AofRewriter.Listener {
    @Override
    public Work began() {
      if (state == State.LIVE) {
        return files::beginListedIncrement;
      }
      folder.moveTo(dir.get());
      if (state == State.OFF) {
        return files::close;
      }
      state = State.CATCHING_UP;
      return files::beginUnlistedIncrement;
    }

    @Override
    public void adopting() {
      if (state == State.CATCHING_UP && !promised) {
        hold.safeUpTo(feed.sequence());
      }
    }

    @Override
    public void adopted(long sequence) {
      if (state == State.CATCHING_UP) {
        state = State.LIVE;
        promised = true;
        written(sequence);
        List<Outcome> waiting = List.copyOf(flushes);
        flushes.clear();
        waiting.forEach(AppendOnly.this::flush);
      }
    }

    @Override
    public void failed(IOException failure) {
      if (state != State.LIVE || failure instanceof SyncFailedException) {
        AppendOnly.this.failed(failure);
      }
    }
  }
}
