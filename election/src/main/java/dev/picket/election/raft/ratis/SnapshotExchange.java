package dev.picket.election.raft.ratis;

import java.io.IOException;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.LogProtoUtils;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.RaftStorageImpl;

/**
 * Sees to it that a snapshot leaves a follower with the right voters and entries. Ratis 3.2.2:
 *
 * <ul>
 *   <li>sends voters that may never be committed, and stores them only after the snapshot;
 *   <li>takes the voters of any request, even a delayed one or one that it refuses;
 *   <li>keeps a deposed leader's entries beneath the snapshot if they reach beyond it.
 * </ul>
 */
final class SnapshotExchange {
  private SnapshotExchange() {}

  /** On the leader: the chunk, with the voters that were applied last. */
  static InstallSnapshotRequestProto withCommittedVoters(
      RaftServer.Division leader, InstallSnapshotRequestProto chunk) {
    RaftConfiguration applied = storageOf(leader).readRaftConfiguration();
    return applied == null
        ? chunk
        : chunk.toBuilder()
            .setLastRaftConfigurationLogEntryProto(
                LogProtoUtils.toLogEntryProto(applied, null, applied.getLogEntryIndex()))
            .build();
  }

  /** On the follower: makes ready for the chunk, and returns what Ratis may be given of it. */
  static InstallSnapshotRequestProto admit(
      RaftServer.Division follower, InstallSnapshotRequestProto chunk) throws IOException {
    RaftLog log = follower.getRaftLog();
    TermIndex last = TermIndex.valueOf(chunk.getSnapshotChunk().getTermIndex());
    if (chunk.getLeaderTerm() < follower.getInfo().getCurrentTerm()
        || last.getIndex() <= log.getLastCommittedIndex()) {
      return withoutVoters(chunk);
    }
    TermIndex own = log.getTermIndex(last.getIndex());
    if (own != null && !own.equals(last)) {
      if (follower.getInfo().isLeader()) {
        throw new IOException("this member has not stepped down yet");
      }
      // Ratis drops the whole of a log that ends before the snapshot does.
      Waiting.await(log.truncate(last.getIndex()), follower.getInfo()::isAlive);
    }
    if (chunk.getSnapshotChunk().getDone() && chunk.hasLastRaftConfigurationLogEntryProto()) {
      storageOf(follower).writeRaftConfiguration(chunk.getLastRaftConfigurationLogEntryProto());
    }
    // A log that agrees with the snapshot may go on to name later voters.
    return last.equals(own) ? withoutVoters(chunk) : chunk;
  }

  private static InstallSnapshotRequestProto withoutVoters(InstallSnapshotRequestProto chunk) {
    return chunk.toBuilder().clearLastRaftConfigurationLogEntryProto().build();
  }

  private static RaftStorageImpl storageOf(RaftServer.Division division) {
    return (RaftStorageImpl) division.getRaftStorage();
  }
}
