package dev.picket.election.raft.records;

import dev.picket.election.SharedLog.Outcome;
import dev.picket.resp.link.Loop;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * This process's compare-and-sets in flight. Each is sent once. Its outcome is read from the log as
 * this member applies it, never from the leader's reply, so the records are already up to date when
 * the caller hears of a commit or a conflict. Belongs to the event loop.
 */
public final class Proposals {
  public static final int IN_FLIGHT_MAX = 4096;
  public static final int IN_FLIGHT_BYTES_MAX = 8 * 1024 * 1024;
  static final long TIMEOUT_MILLIS = 1500;

  /** Takes a batch to the leader. */
  public interface Sender {
    /** The callback runs on the loop, with the cause, if the batch may not have got there. */
    void send(Batch batch, Consumer<String> onFailure);
  }

  private record Pending(int size, Consumer<Outcome> onOutcome, Loop.Timer timeout) {}

  private final Loop loop;
  private final long proposer;
  private final Sender sender;
  private final Map<Long, Pending> pending = new LinkedHashMap<>();
  private final List<Change> unsent = new ArrayList<>();
  private long lastTicket;
  private int pendingBytes;

  public Proposals(Loop loop, long proposer, Sender sender) {
    this.loop = loop;
    this.proposer = proposer;
    this.sender = sender;
  }

  /** Changes proposed in one turn of the loop share log entries, and so a disk flush. */
  void propose(
      String key, long expectedVersion, @Nullable String value, Consumer<Outcome> onOutcome) {
    long ticket = ++lastTicket;
    Change change = new Change(ticket, key, expectedVersion, value);
    if (!change.fitsLimits()) {
      refuse("the key or the value is too long for the log", onOutcome);
      return;
    }
    int size = change.size();
    if (pending.size() >= IN_FLIGHT_MAX || pendingBytes + size > IN_FLIGHT_BYTES_MAX) {
      refuse("too many changes are in flight", onOutcome);
      return;
    }
    Outcome late = new Outcome.Unknown("no majority answered in time");
    Loop.Timer timeout = loop.after(TIMEOUT_MILLIS, () -> finish(ticket, late));
    pending.put(ticket, new Pending(size, onOutcome, timeout));
    pendingBytes += size;
    if (unsent.isEmpty()) {
      loop.after(0, this::flush);
    }
    unsent.add(change);
  }

  /** Calls back with an unknown outcome as soon as the current task has ended. */
  void refuse(String cause, Consumer<Outcome> onOutcome) {
    loop.after(0, () -> onOutcome.accept(new Outcome.Unknown(cause)));
  }

  /** Reports an outcome, unless the caller has had one already. */
  void finish(long ticket, Outcome outcome) {
    take(ticket).ifPresent(onOutcome -> onOutcome.accept(outcome));
  }

  /** Gives up on all that is in flight and not decided. What has not left yet never will. */
  void abandon(String cause, Set<Long> decided) {
    unsent.clear();
    for (long ticket : List.copyOf(pending.keySet())) {
      if (!decided.contains(ticket)) {
        take(ticket).ifPresent(onOutcome -> refuse(cause, onOutcome));
      }
    }
  }

  private Optional<Consumer<Outcome>> take(long ticket) {
    Pending taken = pending.remove(ticket);
    if (taken == null) {
      return Optional.empty();
    }
    pendingBytes -= taken.size();
    taken.timeout().cancel();
    return Optional.of(taken.onOutcome());
  }

  private void flush() {
    List<List<Change>> batches = new ArrayList<>();
    int size = Batch.CHANGE_BYTES_MAX;
    for (Change change : unsent) {
      size += change.size();
      if (size > Batch.CHANGE_BYTES_MAX) {
        batches.add(new ArrayList<>());
        size = change.size();
      }
      batches.get(batches.size() - 1).add(change);
    }
    unsent.clear();
    for (List<Change> changes : batches) {
      sender.send(
          new Batch(proposer, changes),
          cause -> changes.forEach(change -> finish(change.ticket(), new Outcome.Unknown(cause))));
    }
  }
}
