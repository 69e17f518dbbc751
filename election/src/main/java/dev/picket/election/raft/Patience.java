package dev.picket.election.raft;

import dev.picket.election.raft.membership.Position;
import dev.picket.election.raft.ratis.ElectionTimeout;
import dev.picket.election.raft.ratis.RatisNode;
import java.util.Optional;

/** How long this member has waited for a leader, and how long it should before an election. */
final class Patience {
  /** How long a member that has not met a leader keeps its short time-out. */
  private static final long STARTING_MILLIS = 5000;

  private final ElectionTimeout timeout;
  private final Unrest unrest = new Unrest();
  private long ledAtMillis;
  private boolean hasMetLeader;

  Patience(ElectionTimeout timeout) {
    this.timeout = timeout;
  }

  void led(long nowMillis) {
    hasMetLeader = true;
    ledAtMillis = nowMillis;
    unrest.led(nowMillis);
  }

  /** There is no leader, although enough voters answer to elect one. */
  void electionIsOpen(long nowMillis) {
    unrest.leaderless(nowMillis);
  }

  /** The time so far does not count: it was spent in another group, or not running. */
  void startOver(long nowMillis) {
    ledAtMillis = nowMillis;
  }

  long leaderlessMillis(long nowMillis) {
    return nowMillis - ledAtMillis;
  }

  boolean isStretched() {
    return unrest.factor() > 1;
  }

  /** A leader sets it for the whole group, and any other member only while it has no leader. */
  void setTimeout(
      Position at,
      Optional<RatisNode> node,
      long ownDownAfterMillis,
      long votersDownAfterMillis,
      long nowMillis) {
    int own = ElectionTimeout.forDownAfter(ownDownAfterMillis);
    int others = ElectionTimeout.forDownAfter(votersDownAfterMillis);
    int wanted = ElectionTimeout.clamp((long) Math.min(own, others) * unrest.factor());
    if (at.leads()) {
      node.ifPresent(leader -> leader.dictateTimeout(wanted));
    } else if (at.leader().isEmpty() && isStretched()) {
      timeout.set(Math.max(wanted, timeout.minRpcTimeoutMs()));
    } else if (!hasMetLeader && leaderlessMillis(nowMillis) > STARTING_MILLIS) {
      timeout.set(own);
    }
  }
}
