package dev.picket.election.raft;

import dev.picket.election.raft.membership.MemberId;
import dev.picket.election.raft.ratis.LibraryLog;
import dev.picket.election.raft.ratis.RatisNode;
import dev.picket.election.raft.records.Proposals;
import dev.picket.resp.link.Loop;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/** What only a leader asks of Ratis: appends, changes of voters, the hand-over. On the loop. */
final class Leadership {
  /** Room for two members' worth of proposals. */
  private static final int UNCOMMITTED_BYTES_MAX = 2 * Proposals.IN_FLIGHT_BYTES_MAX;

  private static final long CHANGE_RETRY_MILLIS = 100;
  private static final long HAND_OVER_ATTEMPT_MILLIS = 250;
  private static final long HAND_OVER_RETRY_MILLIS = 20;
  private static final long HAND_OVER_MILLIS = 600;

  private final Loop loop;
  private final Log log;
  private final Worker worker;
  private int uncommittedBytes;
  private boolean changingVoters;

  Leadership(Loop loop, Executor onLoop, Log log) {
    this.loop = loop;
    this.log = log;
    this.worker = new Worker("raft-leader", 2 * Proposals.IN_FLIGHT_MAX, onLoop);
  }

  /** Returns false if too much is waiting already. The callback hears of a later failure. */
  boolean append(RatisNode node, byte[] batch, Consumer<String> onFailure) {
    int size = batch.length;
    if (uncommittedBytes + size > UNCOMMITTED_BYTES_MAX) {
      return false;
    }
    uncommittedBytes += size;
    worker.run(
        () -> node.submit(batch),
        committed -> uncommittedBytes -= size,
        failure -> {
          uncommittedBytes -= size;
          onFailure.accept("the Raft leader could not commit it");
        });
    return true;
  }

  boolean isChangingVoters() {
    return changingVoters;
  }

  /** Calls back when the next change may start, whether or not this one was made. */
  void changeVoters(RatisNode node, Set<MemberId> from, Set<MemberId> to, Runnable onEnd) {
    changingVoters = true;
    Runnable end =
        () -> {
          changingVoters = false;
          onEnd.run();
        };
    worker.run(
        () -> node.changeVoters(from, to),
        changed -> end.run(),
        failure -> {
          log.write(Level.VERBOSE, "Raft: the voters stay: " + LibraryLog.rootCause(failure));
          loop.after(CHANGE_RETRY_MILLIS, end);
        });
  }

  /** Offers the lead to each heir in turn. Calls back once it is gone or the time is up. */
  void handOver(RatisNode node, List<MemberId> heirs, Runnable onEnd) {
    new HandOver(node, heirs, onEnd).attempt();
  }

  private final class HandOver {
    private final RatisNode node;
    private final List<MemberId> heirs;
    private final Runnable onEnd;
    private final Loop.Timer deadline = loop.after(HAND_OVER_MILLIS, this::end);
    private int attempts;
    private boolean ended;

    HandOver(RatisNode node, List<MemberId> heirs, Runnable onEnd) {
      this.heirs = heirs;
      this.node = node;
      this.onEnd = onEnd;
    }

    void attempt() {
      if (ended || heirs.isEmpty() || node.isFollower()) {
        end();
        return;
      }
      MemberId heir = heirs.get(attempts % heirs.size());
      if (attempts++ < heirs.size()) {
        log.write(Level.NOTICE, "Raft: handing the lead to " + heir.sentinelId());
      }
      worker.run(
          () -> node.handOver(heir, HAND_OVER_ATTEMPT_MILLIS),
          handed -> end(),
          failure -> loop.after(HAND_OVER_RETRY_MILLIS, this::attempt));
    }

    private void end() {
      if (!ended) {
        ended = true;
        deadline.cancel();
        loop.after(0, onEnd);
      }
    }
  }
}
