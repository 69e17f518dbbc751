package dev.picket.sentinel.state;

import dev.picket.resp.config.FileErrors;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import java.util.function.Supplier;

/**
 * Saves the state off the event loop. One write is under way at a time, and all the requests that
 * come meanwhile share the next. On the event loop only.
 */
public final class Saver {
  public static final String SAVED = "Sentinel new configuration saved on disk";

  /** How many may wait for a disk that hangs. Later requests are told at once that it failed. */
  private static final int MAX_WAITING = 65_536;

  private static final int CHECKS_UNTIL_HUNG = 5;

  /** Saving hundreds of masters back to back would take the time that their failovers need. */
  private static final int LINES_PER_MILLI_OF_REST = 150;

  private static final long LONGEST_REST_MILLIS = 100;

  private final Store store;
  private final Supplier<List<Wanted>> state;
  private final Executor loop;
  private final ObjLongConsumer<Runnable> later;
  private final Executor disk;
  private final Log log;
  private List<Consumer<Boolean>> waiting = new ArrayList<>();
  private boolean busy;
  private boolean behind;
  private int checksOfThisWrite;

  /** On the disk's thread. A fault that lasts is logged once, not at every retry. */
  private volatile String lastFailure = "";

  private Runnable onIdle = () -> {};

  /** {@code later} runs a task on the loop after so many milliseconds. Any thread may call it. */
  public Saver(
      Store store,
      Supplier<List<Wanted>> state,
      ObjLongConsumer<Runnable> later,
      Executor disk,
      Log log) {
    this.store = store;
    this.state = state;
    this.later = later;
    this.loop = task -> later.accept(task, 0);
    this.disk = disk;
    this.log = log;
  }

  /** Calls back, later and on the loop, with whether the state as of now or later is on disk. */
  public void save(Consumer<Boolean> onSaved) {
    if (waiting.size() >= MAX_WAITING) {
      loop.execute(() -> onSaved.accept(false));
      return;
    }
    waiting.add(onSaved);
    if (!busy) {
      busy = true;
      checksOfThisWrite = 0;
      loop.execute(this::startWrite);
    }
  }

  /** Notes a change for {@link #catchUp}. Returns false if one had been noted already. */
  public boolean fallBehind() {
    boolean first = !behind;
    behind = true;
    return first;
  }

  /** Saves if the last save failed, or a change was noted since it began. */
  public void catchUp() {
    if (behind && waiting.isEmpty()) {
      save(saved -> {});
    }
  }

  /** To be called every second: after a failed save, nothing else may change for days. */
  public void retryIfBehind() {
    checksOfThisWrite++;
    catchUp();
  }

  /** Why the state is not on disk, if a save has failed or hangs. */
  public Optional<String> fault() {
    if (busy && checksOfThisWrite > CHECKS_UNTIL_HUNG) {
      return Optional.of("the disk does not answer");
    }
    return Optional.of(lastFailure).filter(failure -> !failure.isEmpty());
  }

  /** Runs the task, at once or later, when no save is under way or waiting. For shutting down. */
  public void whenIdle(Runnable task) {
    onIdle = task;
    if (!busy) {
      task.run();
    }
  }

  private void startWrite() {
    List<Consumer<Boolean>> served = waiting;
    waiting = new ArrayList<>();
    behind = false;
    List<Wanted> wanted;
    try {
      wanted = state.get();
    } catch (RuntimeException e) {
      finish(served, failed(e.toString()), 0);
      throw e;
    }
    disk.execute(
        () -> {
          boolean saved = write(wanted);
          loop.execute(() -> finish(served, saved, wanted.size() / LINES_PER_MILLI_OF_REST));
        });
  }

  private boolean write(List<Wanted> wanted) {
    try {
      if (store.save(wanted)) {
        log.write(Level.NOTICE, SAVED);
      }
      lastFailure = "";
      return true;
    } catch (IOException e) {
      return failed(FileErrors.reason(e));
    } catch (RuntimeException e) {
      return failed(e.toString());
    }
  }

  private boolean failed(String reason) {
    if (!reason.equals(lastFailure)) {
      lastFailure = reason;
      log.write(
          Level.WARNING,
          "WARNING: Sentinel was not able to save the new configuration on disk!!!: " + reason);
    }
    return false;
  }

  private void finish(List<Consumer<Boolean>> served, boolean saved, long restMillis) {
    // Each in a task of its own, so that one that fails does not cost the others their answer.
    served.forEach(onSaved -> loop.execute(() -> onSaved.accept(saved)));
    behind |= !saved;
    checksOfThisWrite = 0;
    later.accept(this::goOn, Math.min(restMillis, LONGEST_REST_MILLIS));
  }

  private void goOn() {
    busy = !waiting.isEmpty();
    if (busy) {
      startWrite();
    } else {
      onIdle.run();
    }
  }
}
