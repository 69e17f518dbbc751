package dev.picket.election.raft.ratis;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.LogProtoUtils;
import org.apache.ratis.server.raftlog.RaftLog;

/**
 * Keeps a follower's voters those that its log names last. With former voters it would count the
 * wrong majority. Ratis 3.2.2 goes back to them when an append:
 *
 * <ul>
 *   <li>both replaces a deposed leader's entries and changes the voters;
 *   <li>arrives after a later one that changed them;
 *   <li>ends before the change that came with a snapshot.
 * </ul>
 */
final class VoterGuard {
  private final RaftServer.Division division;

  VoterGuard(RaftServer.Division division) {
    this.division = division;
  }

  /** The voters, if they came with a snapshot and the log has not reached their entry. */
  Optional<RaftConfiguration> aheadOfLog() {
    return Optional.of(division.getRaftConf()).filter(this::isAheadOfLog);
  }

  private boolean isAheadOfLog(RaftConfiguration voters) {
    return voters.getLogEntryIndex() >= division.getRaftLog().getNextIndex();
  }

  /** Puts back what a successful append of these entries has dropped. */
  void restore(List<LogEntryProto> appended, Optional<RaftConfiguration> wasAheadOfLog)
      throws IOException {
    if (appended.isEmpty()) {
      return;
    }
    boolean named = false;
    for (LogEntryProto entry : appended) {
      named |= restore(entry);
    }
    RaftLog log = division.getRaftLog();
    long last = appended.get(appended.size() - 1).getIndex();
    for (long index = last + 1; index < log.getNextIndex(); index++) {
      LogEntryProto entry = log.get(index);
      named |= entry != null && restore(entry);
    }
    if (!named) {
      wasAheadOfLog.filter(this::isAheadOfLog).ifPresent(this::adoptIfLater);
    }
  }

  /** Returns whether the entry names voters. */
  private boolean restore(LogEntryProto entry) {
    if (entry.hasConfigurationEntry()) {
      adoptIfLater(LogProtoUtils.toRaftConfiguration(entry));
    }
    return entry.hasConfigurationEntry();
  }

  private void adoptIfLater(RaftConfiguration voters) {
    if (voters.getLogEntryIndex() > division.getRaftConf().getLogEntryIndex()) {
      RatisInternals.addConfiguration(division, voters);
    }
  }
}
