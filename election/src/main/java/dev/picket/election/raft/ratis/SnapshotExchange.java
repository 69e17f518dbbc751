package dev.picket.election.raft.ratis;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotReplyProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotResult;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.LogProtoUtils;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.util.LifeCycle;

/**
 * Sees to it that a snapshot leaves a follower with the right voters and entries. Ratis 3.2.2:
 *
 * <ul>
 *   <li>sends voters that may never be committed, and stores them only after the snapshot;
 *   <li>takes the voters of any request, even a delayed one or one that it refuses;
 *   <li>goes back to former voters, or none, for a moment while it takes them;
 *   <li>keeps a deposed leader's entries beneath the snapshot if they reach beyond it;
 *   <li>stops at the next append if the log agrees with the snapshot and reaches beyond it;
 *   <li>judges candidates by the former snapshot until it has loaded the new one.
 * </ul>
 */
final class SnapshotExchange {
  private final RaftServer.Division follower;
  private final RecordMachine machine;

  SnapshotExchange(RaftServer.Division follower, RecordMachine machine) {
    this.follower = follower;
    this.machine = machine;
  }

  /** On the leader: the voters to send with a snapshot, which are those applied last. */
  static LogEntryProto committedVoters(RaftServer.Division leader) throws IOException {
    RaftConfiguration applied = StoredVoters.read(leader.getRaftStorage());
    return LogProtoUtils.toLogEntryProto(applied, null, applied.getLogEntryIndex());
  }

  /** On the follower: takes a chunk in. After the last, it returns once the snapshot counts. */
  InstallSnapshotReplyProto receive(InstallSnapshotRequestProto chunk) throws IOException {
    boolean isLast = makeRoomFor(chunk) && chunk.getSnapshotChunk().getDone();
    if (isLast && chunk.hasLastRaftConfigurationLogEntryProto()) {
      adopt(chunk.getLastRaftConfigurationLogEntryProto());
    }
    InstallSnapshotReplyProto reply;
    try {
      reply =
          follower
              .getRaftServer()
              .installSnapshot(chunk.toBuilder().clearLastRaftConfigurationLogEntryProto().build());
    } finally {
      RatisInternals.endCalls(follower);
    }
    if (isLast && reply.getResult() == InstallSnapshotResult.SUCCESS) {
      awaitLoadedAndSync();
    }
    return reply;
  }

  /** Returns whether the snapshot is to replace the log. If not, Ratis will decline it. */
  private boolean makeRoomFor(InstallSnapshotRequestProto chunk) throws IOException {
    RaftLog log = follower.getRaftLog();
    TermIndex last = TermIndex.valueOf(chunk.getSnapshotChunk().getTermIndex());
    if (chunk.getLeaderTerm() < follower.getInfo().getCurrentTerm()
        || last.getIndex() <= log.getLastCommittedIndex()) {
      return false;
    }
    RatisInternals.follow(follower, chunk.getLeaderTerm());
    TermIndex own = log.getTermIndex(last.getIndex());
    if (last.equals(own)) {
      // All that the snapshot tells such a log is that its entries are committed.
      log.updateCommitIndex(last.getIndex(), chunk.getLeaderTerm(), false);
      if (log.getLastCommittedIndex() < last.getIndex()) {
        throw new IOException("the log is not on disk yet");
      }
      return false;
    }
    if (own != null) {
      // Ratis drops the whole of a log that ends before the snapshot does.
      dropEntriesFrom(last.getIndex());
    }
    return true;
  }

  private void adopt(LogEntryProto entry) throws IOException {
    // Applying entries writes the voters' file too.
    if (!Waiting.until(this::hasAppliedAllCommitted, follower.getInfo()::isAlive)) {
      throw new IOException("earlier entries are still being applied");
    }
    RaftConfiguration voters = LogProtoUtils.toRaftConfiguration(entry);
    LogEntryProto own = follower.getRaftLog().get(entry.getIndex());
    // Ratis would not start with both, should the process die before the log is purged.
    if (own != null
        && own.hasConfigurationEntry()
        && !LogProtoUtils.toRaftConfiguration(own).equals(voters)) {
      dropEntriesFrom(entry.getIndex());
    }
    StoredVoters.write(follower.getRaftStorage(), entry);
    RatisInternals.replaceConfigurations(follower, voters);
  }

  private boolean hasAppliedAllCommitted() {
    return machine.getLastAppliedTermIndex().getIndex()
        >= follower.getRaftLog().getLastCommittedIndex();
  }

  /** Ratis loads a snapshot on another thread, and never syncs it. */
  private void awaitLoadedAndSync() throws IOException {
    if (!Waiting.until(
        () -> machine.getLifeCycleState() == LifeCycle.State.RUNNING,
        follower.getInfo()::isAlive)) {
      throw machine.failLog(new IOException("a snapshot was not loaded in time"));
    }
    try {
      StoredLog.sync(requireNonNull(machine.getLatestSnapshot()));
    } catch (IOException e) {
      throw machine.failLog(e);
    }
  }

  private void dropEntriesFrom(long index) throws IOException {
    RaftLog log = follower.getRaftLog();
    Waiting.await(log.truncate(index), follower.getInfo()::isAlive);
    // Ratis reports success even if it could not change the files.
    if (log.getFlushIndex() >= index) {
      throw machine.failLog(new IOException("the log cannot be cut"));
    }
  }
}
