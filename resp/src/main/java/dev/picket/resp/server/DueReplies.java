package dev.picket.resp.server;

import dev.picket.resp.net.VertxLoop;
import java.util.ArrayDeque;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * The clients whose replies leave once the loop has read its sockets. A write wakes its reader,
 * which costs more than most commands, and writes that follow each other find it awake.
 */
final class DueReplies {
  /** More would keep the first of them waiting, and save next to nothing. */
  private static final int MOST_IN_A_BATCH = 16;

  private final Executor loop;
  private final ArrayDeque<Outbox> due = new ArrayDeque<>();
  private final Runnable task = this::endOfTurn;
  private final @Nullable BusyPoll busyPoll;
  private boolean scheduled;
  private int addedInThisTurn;

  DueReplies(VertxLoop loop) {
    this.loop = loop;
    // On one core, polling would only keep the clients from sending.
    this.busyPoll =
        Runtime.getRuntime().availableProcessors() > 1
            ? new BusyPoll(loop::executeAfterPolling, System::nanoTime)
            : null;
  }

  void add(Outbox outbox) {
    due.add(outbox);
    addedInThisTurn++;
    if (!scheduled) {
      scheduled = true;
      loop.execute(task);
    }
  }

  private void endOfTurn() {
    scheduled = false;
    send();
    if (busyPoll != null) {
      busyPoll.turnEnded(addedInThisTurn);
    }
    addedInThisTurn = 0;
  }

  void sendIfMany() {
    if (due.size() >= MOST_IN_A_BATCH) {
      send();
    }
  }

  private void send() {
    // Sending may bring more, which wait for the next turn.
    for (int left = due.size(); left > 0 && !due.isEmpty(); left--) {
      due.remove().flushQueued();
    }
  }
}
