package dev.picket.election.raft.ratis;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotReplyProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotResult;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.rpc.CallId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.leader.FollowerInfo;
import org.apache.ratis.server.leader.LeaderState;
import org.apache.ratis.server.leader.LogAppenderBase;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.util.Timestamp;
import org.jspecify.annotations.Nullable;

/**
 * The leader's thread for one follower. It stands in for Ratis's default appender, which:
 *
 * <ul>
 *   <li>tells of a commit only with the next heartbeat, and can sleep through a wake-up;
 *   <li>takes the end of the follower's log, as a heartbeat's reply gives it, for a match, though
 *       that log may end in a former leader's entries;
 *   <li>stalls a step-down for 5 s by asking for the division's lock;
 *   <li>ends for good on an unchecked exception, and repeats a failed snapshot without a pause.
 * </ul>
 */
final class Appender extends LogAppenderBase {
  private static final int REQUEST_BYTES_MAX = 2 * RatisSettings.ENTRY_BYTES_MAX;

  private final ElectionTimeout timeout;
  private final Runnable onBackInTouch;
  private final long term;
  private final Semaphore wakeUps = new Semaphore(0);
  private long announcedCommit;
  private boolean lastCallFailed;

  /** When the latest call that the follower accepted was sent. */
  private volatile @Nullable Timestamp followedAt;

  Appender(
      RaftServer.Division division,
      LeaderState leader,
      FollowerInfo follower,
      ElectionTimeout timeout,
      Runnable onBackInTouch) {
    super(division, leader, follower);
    this.timeout = timeout;
    this.onBackInTouch = onBackInTouch;
    term = division.getInfo().getCurrentTerm();
    if (leader.isFollowerBootstrapping(follower)) {
      // Ratis backdates this, which would use up a joiner's time before the first call.
      follower.updateLastRpcResponseTime();
    }
  }

  boolean isFollowed() {
    return silenceMillis() <= timeout.maxRpcTimeoutMs();
  }

  long silenceMillis() {
    Timestamp at = followedAt;
    return at == null ? Long.MAX_VALUE : at.elapsedTimeMs();
  }

  @Override
  public void run() throws InterruptedException, IOException {
    while (isRunning()) {
      wakeUps.drainPermits();
      try {
        long idleMillis = idleMillis();
        if (idleMillis > 0) {
          boolean unused = wakeUps.tryAcquire(idleMillis, TimeUnit.MILLISECONDS);
        } else {
          replicate();
        }
      } catch (InterruptedIOException e) {
        throw e;
      } catch (IOException | RuntimeException e) {
        if (e instanceof RuntimeException) {
          LOG.warn("{} failed", this, e);
        }
        lastCallFailed = true;
        timeout.rpcSleepTime().sleep();
        if (getLeaderState().isFollowerBootstrapping(getFollower())) {
          // Has the leader review the change of voters, so that it gives up on a silent joiner.
          getLeaderState().onFollowerSuccessAppendEntries(getFollower());
        }
      }
    }
  }

  private long idleMillis() {
    boolean hasNews = hasAppendEntries() || getRaftLog().getLastCommittedIndex() > announcedCommit;
    return hasNews ? 0 : timeout.heartbeatMillis() - silenceMillis();
  }

  private void replicate() throws IOException {
    long next = getFollower().getNextIndex();
    TermIndex previous = next == 0 ? null : termIndexOf(next - 1);
    SnapshotInfo snapshot =
        next > 0 && previous == null && next <= getRaftLog().getNextIndex()
            ? getServer().getStateMachine().getLatestSnapshot()
            : shouldInstallSnapshot();
    if (snapshot != null) {
      install(snapshot);
    } else if (next > 0 && previous == null) {
      getFollower().setNextIndex(getRaftLog().getNextIndex());
      throw new IOException("the follower asks for an entry that this log does not have");
    } else {
      append(next, previous);
    }
  }

  private @Nullable TermIndex termIndexOf(long index) {
    SnapshotInfo snapshot = getServer().getStateMachine().getLatestSnapshot();
    return snapshot != null && snapshot.getIndex() == index
        ? snapshot.getTermIndex()
        : getRaftLog().getTermIndex(index);
  }

  private void append(long next, @Nullable TermIndex previous) throws IOException {
    FollowerInfo follower = getFollower();
    long commit = getRaftLog().getLastCommittedIndex();
    // A silent follower is sent nothing but heartbeats, which cost little to repeat.
    List<LogEntryProto> entries = lastCallFailed ? List.of() : entriesFrom(next);
    Timestamp sentAt = Timestamp.currentTime();
    follower.updateLastRpcSendTime(entries.isEmpty());
    AppendEntriesReplyProto reply =
        getServerRpc()
            .appendEntries(
                getLeaderState()
                    .newAppendEntriesRequestProto(
                        follower, entries, previous, CallId.getAndIncrement()));
    switch (reply.getResult()) {
      case SUCCESS -> {
        accepted(sentAt);
        announcedCommit = commit;
        long last = next - 1 + entries.size();
        follower.updateNextIndex(last + 1);
        // A heartbeat proves that entries match, but only their commit that they are on disk.
        long stored = entries.isEmpty() ? Math.min(last, reply.getFollowerCommit()) : last;
        if (follower.updateMatchIndex(stored)) {
          getLeaderState().onFollowerSuccessAppendEntries(follower);
        }
        getLeaderState().onFollowerCommitIndex(follower, reply.getFollowerCommit());
      }
      case INCONSISTENCY -> {
        accepted(sentAt);
        follower.setNextIndex(reply.getNextIndex());
        if (reply.getNextIndex() == next) {
          throw new IOException("the follower is not ready for entries");
        }
      }
      default -> throw rejected(reply.getTerm());
    }
  }

  private List<LogEntryProto> entriesFrom(long first) throws IOException {
    List<LogEntryProto> entries = new ArrayList<>();
    long end = getRaftLog().getNextIndex();
    int bytes = 0;
    for (long index = first; index < end && bytes < REQUEST_BYTES_MAX; index++) {
      LogEntryProto entry = getRaftLog().get(index);
      if (entry == null) {
        throw new IOException("the entry has just been purged");
      }
      entries.add(entry);
      bytes += entry.getSerializedSize();
    }
    return entries;
  }

  private void install(SnapshotInfo snapshot) throws IOException {
    LogEntryProto voters = SnapshotExchange.committedVoters(getServer());
    for (InstallSnapshotRequestProto chunk :
        newInstallSnapshotRequests(UUID.randomUUID().toString(), snapshot)) {
      Timestamp sentAt = Timestamp.currentTime();
      getFollower().updateLastRpcSendTime(false);
      // Ratis gives each chunk the term of the moment, which may be a successor's.
      InstallSnapshotReplyProto reply =
          getServerRpc()
              .installSnapshot(
                  chunk.toBuilder()
                      .setLeaderTerm(term)
                      .setLastRaftConfigurationLogEntryProto(voters)
                      .build());
      if (reply.getResult() != InstallSnapshotResult.SUCCESS
          && reply.getResult() != InstallSnapshotResult.ALREADY_INSTALLED) {
        throw rejected(reply.getTerm());
      }
      accepted(sentAt);
    }
    getFollower().setSnapshotIndex(snapshot.getIndex());
    getFollower().setAttemptedToInstallSnapshot();
    getLeaderState().onFollowerSuccessAppendEntries(getFollower());
  }

  private void accepted(Timestamp sentAt) {
    boolean wasFollowed = isFollowed();
    followedAt = sentAt;
    lastCallFailed = false;
    getFollower().updateLastRpcResponseTime();
    if (!wasFollowed) {
      onBackInTouch.run();
    }
  }

  private IOException rejected(long followerTerm) {
    if (isRunning()) {
      getLeaderState().onFollowerTerm(getFollower(), followerTerm);
    }
    return new IOException("the follower refused the call");
  }

  @Override
  public void notifyLogAppender() {
    wakeUps.release();
  }

  @Override
  public long getCallId() {
    return CallId.get();
  }

  @Override
  public Comparator<Long> getCallIdComparator() {
    return CallId.getComparator();
  }
}
