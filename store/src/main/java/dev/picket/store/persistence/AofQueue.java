package dev.picket.store.persistence;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.net.VertxLoop;
import dev.picket.store.aof.AofFiles;
import dev.picket.store.engine.Effect;
import dev.picket.store.engine.EffectEncoder;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes commands and other steps to the AOF's files, in order and one at a time, on a thread of its
 * own. The commands that come while one batch is being written make up the next, so under load many
 * share a write and an fsync. It belongs to the loop.
 */
final class AofQueue {
  private static final long RETRY_MILLIS = 200;
  private static final int KEPT_BUFFER_BYTES = 1 << 20;

  /** Hears how the appends fare. */
  interface Listener {
    /** The commands up to this one are in the file. */
    void written(long sequence);

    /** The append is tried again until it works, or until {@link #dropCommands}. */
    void failed(IOException failure);
  }

  /** Either commands to append, or other work. */
  private static final class Step {
    private final Work work;
    private final Outcome outcome;
    private final boolean appends;
    private final int bytes;
    private boolean dropped;

    Step(Work work, Outcome outcome, boolean appends, int bytes) {
      this.work = work;
      this.outcome = outcome;
      this.appends = appends;
      this.bytes = bytes;
    }
  }

  private final VertxLoop loop;
  private final AofFiles files;
  private final BooleanSupplier syncsEachBatch;
  private final Listener listener;
  private final Executor disk = Executors.newSingleThreadExecutor(task -> Work.thread("aof", task));
  private final Deque<Step> steps = new ArrayDeque<>();
  private final EffectEncoder encoder = new EffectEncoder();
  private final Runnable runNext = this::runNext;
  private RespWriter buffer = new RespWriter();

  /** The last command since the last batch, or 0. */
  private long bufferedSequence;

  private long batchedBytes;
  private boolean busy;

  AofQueue(VertxLoop loop, AofFiles files, BooleanSupplier syncsEachBatch, Listener listener) {
    this.loop = loop;
    this.files = files;
    this.syncsEachBatch = syncsEachBatch;
    this.listener = listener;
  }

  /** How much waits to be written. */
  long bytes() {
    return batchedBytes + buffer.size();
  }

  void append(long sequence, List<Effect> effects) {
    for (int i = 0; i < effects.size(); i++) {
      if (!effects.get(i).stored()) {
        append(sequence, effects.stream().filter(Effect::stored).toList());
        return;
      }
    }
    encoder.encode(effects, buffer);
    bufferedSequence = sequence;
    wake();
  }

  /** Does the work after the commands so far are written, and before any later ones. */
  void submit(Work work, Outcome outcome) {
    closeBatch();
    encoder.forgetDatabase();
    steps.add(new Step(work, outcome, false, 0));
    wake();
  }

  /** Forgets the commands that have not been written. The other steps stay. */
  void dropCommands() {
    steps.forEach(step -> step.dropped = step.appends);
    steps.removeIf(step -> step.dropped);
    buffer = new RespWriter();
    bufferedSequence = 0;
    batchedBytes = 0;
  }

  private void wake() {
    if (!busy) {
      busy = true;
      loop.execute(runNext);
    }
  }

  private void closeBatch() {
    if (bufferedSequence == 0) {
      return;
    }
    byte[] commands = buffer.toByteArray();
    long sequence = bufferedSequence;
    boolean sync = syncsEachBatch.getAsBoolean();
    Work work =
        () -> {
          if (commands.length > 0) {
            files.append(commands);
            if (sync) {
              files.sync();
            }
          }
        };
    Outcome outcome =
        failure -> {
          if (failure == null) {
            listener.written(sequence);
          } else {
            listener.failed(failure);
          }
        };
    steps.add(new Step(work, outcome, true, commands.length));
    batchedBytes += commands.length;
    bufferedSequence = 0;
    buffer.truncate(0);
    if (commands.length > KEPT_BUFFER_BYTES) {
      buffer = new RespWriter();
    }
  }

  private void runNext() {
    if (steps.isEmpty()) {
      closeBatch();
    }
    Step step = steps.peek();
    busy = step != null;
    if (step != null) {
      disk.execute(Work.reporting(step.work, loop, failure -> ended(step, failure)));
    }
  }

  private void ended(Step step, @Nullable IOException failure) {
    boolean again = failure != null && step.appends;
    try {
      if (!step.dropped) {
        if (!again) {
          batchedBytes -= steps.remove().bytes;
        }
        step.outcome.ended(failure);
      }
    } finally {
      if (again) {
        loop.after(RETRY_MILLIS, runNext);
      } else {
        runNext();
      }
    }
  }
}
