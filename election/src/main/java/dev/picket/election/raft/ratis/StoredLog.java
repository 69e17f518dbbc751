package dev.picket.election.raft.ratis;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.util.MD5FileUtil;
import org.apache.ratis.util.SizeInBytes;
import org.jspecify.annotations.Nullable;

/** Sees to it, at a restart, that the stored entries and the snapshot fit together. */
final class StoredLog {
  private StoredLog() {}

  /**
   * Before Ratis loads the log: deletes one that a leader's snapshot was replacing when the process
   * died. Ratis would take its voters, and could append nothing to it.
   */
  static void dropIfReplaced(RaftStorage storage, @Nullable SnapshotInfo snapshot)
      throws IOException {
    if (snapshot == null || !cameFromLeader(snapshot)) {
      return;
    }
    List<LogSegmentPath> segments = LogSegmentPath.getLogSegmentPaths(storage);
    if (lastIndexIn(segments) < snapshot.getIndex()) {
      for (LogSegmentPath segment : segments) {
        Files.delete(segment.getPath());
      }
    }
  }

  private static long lastIndexIn(List<LogSegmentPath> segments) throws IOException {
    AtomicLong last = new AtomicLong(RaftLog.INVALID_LOG_INDEX);
    for (LogSegmentPath segment : segments) {
      LogSegment.readSegmentFile(
          segment.getPath().toFile(),
          segment.getStartEnd(),
          SizeInBytes.valueOf(RatisSettings.ENTRY_BYTES_MAX),
          CorruptionPolicy.EXCEPTION,
          null,
          entry -> last.set(entry.getIndex()));
    }
    return last.get();
  }

  /** Ratis checks the files that it finds, but does not miss those that are gone. */
  static void checkComplete(RaftLog log, @Nullable SnapshotInfo snapshot, boolean namesVoters)
      throws IOException {
    long covered = snapshot == null ? RaftLog.INVALID_LOG_INDEX : snapshot.getIndex();
    TermIndex last = log.getLastEntryTermIndex();
    if (last == null) {
      if (snapshot == null ? namesVoters : !cameFromLeader(snapshot)) {
        throw new IOException("its entries are missing");
      }
    } else if (log.getStartIndex() > covered + 1) {
      throw new IOException("a snapshot or the start of the log is missing");
    } else if (last.getIndex() < covered) {
      throw new IOException("the end of the log is missing");
    }
  }

  /** Ratis stores a digest beside a snapshot that it receives. Only those may lack a log. */
  private static boolean cameFromLeader(SnapshotInfo snapshot) {
    return MD5FileUtil.getDigestFileForFile(snapshot.getFiles().get(0).getPath().toFile()).exists();
  }
}
