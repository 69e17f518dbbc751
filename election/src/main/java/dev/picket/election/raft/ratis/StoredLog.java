package dev.picket.election.raft.ratis;

import dev.picket.resp.config.DurableFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.util.FileUtils;
import org.apache.ratis.util.MD5FileUtil;
import org.apache.ratis.util.SizeInBytes;
import org.jspecify.annotations.Nullable;

/** Sees to it that the stored entries and the snapshot fit together, wherever the process dies. */
final class StoredLog {
  private StoredLog() {}

  /** Syncs a received snapshot, and the renaming of its folder. */
  static void sync(SnapshotInfo snapshot) throws IOException {
    syncWithTwoParents(fileOf(snapshot));
  }

  /**
   * Syncs the folders that Ratis has just made, or what the last process did just before it died.
   */
  static void sync(RaftStorage storage) throws IOException {
    syncWithTwoParents(storage.getStorageDir().getCurrentDir().toPath());
  }

  private static void syncWithTwoParents(Path file) throws IOException {
    for (Path path : List.of(file, file.resolve(".."), file.resolve("../.."))) {
      DurableFile.sync(path.normalize());
    }
  }

  /**
   * Ratis receives a snapshot in a folder of its own, moves the former folder aside, and then moves
   * the new one in. This undoes what did not get that far.
   */
  static void tidySnapshots(RaftStorage storage) throws IOException {
    Path snapshots = storage.getStorageDir().getStateMachineDir().toPath();
    String aside = snapshots.getFileName() + ".tmp";
    List<Path> former;
    try (Stream<Path> files = Files.list(storage.getStorageDir().getRoot().toPath())) {
      former =
          files.filter(file -> file.getFileName().toString().startsWith(aside)).sorted().toList();
    }
    if (!former.isEmpty() && Files.notExists(snapshots)) {
      Files.move(former.get(former.size() - 1), snapshots);
    }
    for (Path folder : former) {
      FileUtils.deleteFully(folder);
    }
    FileUtils.deleteFully(storage.getStorageDir().getTmpDir());
  }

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
    // The newest segment may be empty.
    for (int i = segments.size() - 1; i >= 0 && last.get() == RaftLog.INVALID_LOG_INDEX; i--) {
      LogSegmentPath segment = segments.get(i);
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
  static void checkComplete(RaftServer.Division division) throws IOException {
    RaftLog log = division.getRaftLog();
    SnapshotInfo snapshot = division.getStateMachine().getLatestSnapshot();
    long covered = snapshot == null ? RaftLog.INVALID_LOG_INDEX : snapshot.getIndex();
    TermIndex last = log.getLastEntryTermIndex();
    if (last == null) {
      boolean namesVoters = !division.getRaftConf().getCurrentPeers().isEmpty();
      if (snapshot == null ? namesVoters : !cameFromLeader(snapshot)) {
        throw new IOException("its entries are missing");
      }
    } else if (log.getStartIndex() > covered + 1) {
      throw new IOException("a snapshot or the start of the log is missing");
    } else if (last.getIndex() < covered) {
      throw new IOException("the end of the log is missing");
    }
    if (snapshot != null) {
      StoredVoters.read(division.getRaftStorage());
    }
  }

  /** Ratis stores a digest beside a snapshot that it receives. Only those may lack a log. */
  private static boolean cameFromLeader(SnapshotInfo snapshot) {
    return MD5FileUtil.getDigestFileForFile(fileOf(snapshot).toFile()).exists();
  }

  private static Path fileOf(SnapshotInfo snapshot) {
    return snapshot.getFiles().get(0).getPath();
  }
}
