package dev.picket.store.replication;

import dev.picket.resp.net.VertxLoop;
import dev.picket.store.engine.Feed;
import java.util.ArrayDeque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Turns the replicas' acknowledgements into replies: those that {@code min-replicas-to-ack} holds,
 * and those of whoever else waits for an offset.
 *
 * <p>Only an acknowledged {@link Batch} moves the hold, and a demotion forgets the batches. So a
 * write from before a demotion is never confirmed, whenever its client is disconnected.
 */
final class Acknowledgements {
  private static final List<String> GETACK = List.of("REPLCONF", "GETACK", "*");
  private static final int MAX_BATCHES = 4096;
  private static final long NEVER = Long.MAX_VALUE;

  /** The commands up to a sequence number, which are safe once replicas have the offset. */
  private record Batch(long sequence, long offset, long firstWriteMillis) {}

  private final Replication replication;
  private final Feed feed;
  private final Feed.Hold hold;
  private final VertxLoop loop;
  private final ArrayDeque<Batch> batches = new ArrayDeque<>();
  private final Set<Runnable> observers = new LinkedHashSet<>();
  private int required;
  private boolean batchOpen;
  private boolean batchHasWrite;
  private boolean askReplicas;
  private boolean overdue;

  Acknowledgements(Replication replication) {
    this.replication = replication;
    this.feed = replication.engine.feed();
    this.hold = feed.newHold();
    this.loop = replication.loop;
  }

  /** Puts {@code min-replicas-to-ack} into force. */
  void require(int replicas) {
    int before = required;
    if (replicas == 0 && replication.isReplica()) {
      dropHeld();
    }
    required = replicas;
    if (required == 0) {
      forgetBatches();
      hold.safeUpTo(Long.MAX_VALUE);
    } else if (before == 0) {
      hold.safeUpTo(feed.sequence());
    } else {
      review();
    }
  }

  boolean isRequired() {
    return required > 0;
  }

  /** Notes that a master's feed has moved on, by a write or only by a message. */
  void fed(boolean write) {
    batchOpen |= required > 0;
    batchHasWrite |= required > 0 && write;
  }

  /** Has the next flush ask every replica for its offset. */
  void ask() {
    askReplicas = true;
    replication.replicas.flushSoon();
  }

  /** Ends the commands of one turn of the loop with a single request for acknowledgements. */
  void closeBatch() {
    if (batchOpen) {
      long firstWriteMillis = batchHasWrite ? loop.nowMillis() : NEVER;
      if (batches.size() == MAX_BATCHES) {
        firstWriteMillis = Math.min(firstWriteMillis, batches.removeLast().firstWriteMillis);
      }
      batches.add(new Batch(feed.sequence(), replication.history.offset(), firstWriteMillis));
      batchOpen = false;
      batchHasWrite = false;
      askReplicas = true;
    }
    if (askReplicas && replication.replicas.mayWriteControl()) {
      askReplicas = false;
      replication.history.writeControl(GETACK);
      replication.replicas.flushSoon();
    }
  }

  /** Releases whatever the replicas now have. */
  void review() {
    long safe = -1;
    while (!batches.isEmpty() && distinctReplicasAt(batches.element().offset) >= required) {
      safe = batches.remove().sequence;
    }
    if (safe >= 0) {
      hold.safeUpTo(safe);
    }
    if (overdue) {
      checkOverdue();
    }
    if (!observers.isEmpty()) {
      List.copyOf(observers).forEach(Runnable::run);
    }
  }

  /** One that announces no port could be counted twice, and can never be promoted. */
  private int distinctReplicasAt(long offset) {
    return replication.replicas.count(
        link -> link.acknowledged() >= offset && link.address.port() != 0,
        ReplicaLink::hasAddressOf);
  }

  /** Whether a write has waited so long that no more should join it. */
  boolean isOverdue() {
    return overdue;
  }

  void checkOverdue() {
    long limitMillis = replication.settings.maxLagSeconds.get() * 1000L;
    overdue = limitMillis > 0 && longestWaitMillis() > limitMillis;
  }

  long longestWaitMillis() {
    for (Batch batch : batches) {
      if (batch.firstWriteMillis != NEVER) {
        return loop.nowMillis() - batch.firstWriteMillis;
      }
    }
    return 0;
  }

  void demoted() {
    forgetBatches();
    askReplicas = false;
    dropHeld();
    // A transaction that holds the REPLICAOF has its reply held only when it ends.
    loop.execute(
        () -> {
          if (replication.isReplica()) {
            dropHeld();
          }
        });
  }

  /** What it had as a replica is safe only once replicas of its own have that too. */
  void promoted() {
    dropHeld();
    fed(false);
    replication.replicas.flushSoon();
  }

  private void dropHeld() {
    if (required > 0) {
      replication
          .server
          .clients()
          .dropHeld("its write was not acknowledged while this server was the master");
    }
  }

  private void forgetBatches() {
    batches.clear();
    batchOpen = false;
    batchHasWrite = false;
    overdue = false;
  }

  /** Runs the observer after each acknowledgement, and whenever a replica comes or goes. */
  void observe(Runnable observer) {
    observers.add(observer);
  }

  void forget(Runnable observer) {
    observers.remove(observer);
  }
}
