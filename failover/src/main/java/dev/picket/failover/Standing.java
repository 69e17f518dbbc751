package dev.picket.failover;

import dev.picket.monitor.Peer;
import dev.picket.monitor.Watch;
import java.util.Set;

/** Where this sentinel stands among one master's watchers, and what it needs in order to act. */
record Standing(Watch watch, Records records, LogJournal log) {
  /** Whether a step could be committed now. */
  boolean canCommit() {
    return records.hasLeader() && log.committed() != null;
  }

  /** Whether a majority of the group answers, so that the lack of a leader should be brief. */
  boolean expectsLeader() {
    Set<String> voters = records.view().voters();
    long inTouch =
        1
            + watch.peers().stream()
                .filter(
                    peer -> voters.contains(peer.id()) && peer.isConnected() && peer.isResponsive())
                .count();
    return inTouch > voters.size() / 2 && !records.isLongLeaderless();
  }

  /** Whether the watchers are exactly the Raft group, so that a commit speaks for a majority. */
  boolean logSuffices() {
    MasterRecord record = log.committed();
    Set<String> voters = records.view().voters();
    return record != null
        && watchersAreTheGroup()
        && record.watchers().size() == voters.size()
        && voters.containsAll(record.watchers());
  }

  /**
   * Whether a failover outside the log would be known here by now. After a restart or a cut it is
   * not, until most watchers have said hello again.
   */
  boolean isAbreast() {
    long since = watch.context().now() - watch.context().timings().publishPeriod * 3 / 2;
    long heard =
        watch.peers().stream().filter(peer -> peer.saidHelloSince(Math.max(1, since))).count();
    return 1 + heard >= watch.majority() || logSuffices();
  }

  /** Whether a stock vote alone may authorise a failover. */
  boolean voteSuffices() {
    return records.isLongLeaderless() && !watchersAreTheGroup();
  }

  private boolean watchersAreTheGroup() {
    Set<String> voters = records.view().voters();
    for (Peer peer : watch.peers()) {
      if (!voters.contains(peer.id()) || peer.isStock()) {
        return false;
      }
    }
    return voters.size() == watch.peers().size() + 1 && voters.contains(watch.context().myId());
  }

  /**
   * How long to leave work to those ahead in line: the Raft leader, then the live watchers by id.
   * One that cannot act, being in TILT or cut off from the servers, hands over by letting it pass.
   *
   * @param skipped a watcher that has had its turn, or the empty string
   */
  long waitMillis(String skipped) {
    MasterRecord record = log.committed();
    String myId = watch.context().myId();
    String leader = records.view().leader().orElse("");
    if (record == null || leader.equals(myId)) {
      return 0;
    }
    int ahead = 0;
    for (Peer peer : watch.peers()) {
      boolean before =
          peer.id().equals(leader)
              || (peer.id().compareTo(myId) < 0
                  && !peer.id().equals(skipped)
                  && peer.isResponsive());
      if (before && record.watchers().contains(peer.id())) {
        ahead++;
      }
    }
    return ahead * Limits.headStart(watch);
  }
}
