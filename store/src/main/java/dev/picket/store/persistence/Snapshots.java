package dev.picket.store.persistence;

import dev.picket.resp.net.VertxLoop;
import dev.picket.store.engine.Engine;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Keyspace;
import dev.picket.store.keyspace.Snapshot;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gives saves, AOF rewrites and full syncs their turn at the keyspace's one snapshot, in the order
 * in which they asked. It belongs to the loop.
 */
public final class Snapshots {
  /** A job's place in the queue. */
  public final class Ticket {
    private final SnapshotJob job;
    private @Nullable Thread thread;
    private @Nullable Content content;
    private long keys;
    private boolean cancelled;

    private Ticket(SnapshotJob job) {
      this.job = job;
    }

    /** Has the job end with a failure, in a later task of the loop, unless it has ended. */
    public void cancel() {
      cancelled = true;
      if (waiting.remove(this)) {
        loop.execute(() -> job.ended(cancellation()));
      } else if (thread != null) {
        thread.interrupt();
      }
    }

    boolean isCancelled() {
      return cancelled;
    }
  }

  final Libraries libraries;
  private final Keyspace keyspace;
  private final VertxLoop loop;
  private final PersistenceSettings settings;
  private final Deque<Ticket> waiting = new ArrayDeque<>();
  private Supplier<Map<String, String>> description = Map::of;
  private @Nullable Ticket running;
  private boolean dataIsWhole;

  Snapshots(Engine engine, PersistenceSettings settings, Libraries libraries) {
    this.libraries = libraries;
    this.keyspace = engine.keyspace();
    this.loop = engine.server().loop();
    this.settings = settings;
  }

  /** Queues a job. It hears nothing before this has returned. */
  public Ticket request(SnapshotJob job) {
    Ticket ticket = new Ticket(job);
    waiting.add(ticket);
    loop.execute(this::beginNext);
    return ticket;
  }

  /** Sets who says, at each snapshot's instant, which fields its RDB notes beside the data. */
  public void describeWith(Supplier<Map<String, String>> description) {
    this.description = description;
  }

  boolean isBusy() {
    return running != null || !waiting.isEmpty();
  }

  /** Whether no job of another kind is running or waiting. */
  boolean hasOnly(Class<? extends SnapshotJob> kind) {
    return (running == null || kind.isInstance(running.job))
        && waiting.stream().allMatch(ticket -> kind.isInstance(ticket.job));
  }

  /** False while the keyspace holds only a part of what is on disk, which must never be saved. */
  boolean dataIsWhole() {
    return dataIsWhole;
  }

  void setDataIsWhole(boolean whole) {
    dataIsWhole = whole;
  }

  void cancelAll() {
    List.copyOf(waiting).forEach(Ticket::cancel);
    if (running != null) {
      running.cancel();
    }
  }

  /** Runs the task once no job is running, and so no half-written file is lying around. */
  void whenIdle(Runnable task) {
    if (running == null) {
      task.run();
    } else {
      running.cancel();
      loop.after(1, () -> whenIdle(task));
    }
  }

  void describe(Map<String, Object> info) {
    info.put(
        "current_save_keys_processed",
        running == null || running.content == null ? 0 : running.content.keysWritten());
    info.put("current_save_keys_total", running == null ? 0 : running.keys);
  }

  /** Begins the next job if none is running. Call it only where no command has changed data. */
  void beginNext() {
    if (running != null || waiting.isEmpty()) {
      return;
    }
    Ticket ticket = waiting.remove();
    Snapshot snapshot = keyspace.snapshot();
    running = ticket;
    if (!dataIsWhole) {
      end(ticket, snapshot, new IOException("the data has not been loaded in full"));
      return;
    }
    ticket.keys = keyspace.databases().stream().mapToLong(Database::size).sum();
    try {
      ticket.job.began();
      Content content =
          new Content(
              snapshot,
              libraries.sources(),
              loop::executeAfterPolling,
              settings,
              description.get());
      ticket.content = content;
      Work work = ticket.cancelled ? () -> {} : () -> ticket.job.write(content);
      // By the same way as the job's own tasks, which its end must not overtake.
      Runnable reporting =
          Work.reporting(
              work, loop::executeAfterPolling, failure -> end(ticket, snapshot, failure));
      ticket.thread = Work.thread("snapshot", reporting);
      ticket.thread.start();
    } catch (RuntimeException e) {
      end(ticket, snapshot, new IOException(e));
    }
  }

  private void end(Ticket ticket, Snapshot snapshot, @Nullable IOException failure) {
    snapshot.close();
    running = null;
    loop.execute(this::beginNext);
    ticket.job.ended(ticket.cancelled ? cancellation() : failure);
  }

  private static IOException cancellation() {
    return new InterruptedIOException("cancelled");
  }
}
