package dev.picket.election.raft.ratis;

import dev.picket.resp.config.DurableFile;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.RaftStorageMetadata;
import org.jspecify.annotations.Nullable;

/**
 * The file with the term and the vote. Ratis goes on with a term that it failed to write, and does
 * not sync the file's renaming, so that after a power cut it could vote twice.
 */
final class StoredTerm {
  private final RaftServer.Division division;
  private final RecordMachine machine;
  private volatile @Nullable RaftStorageMetadata synced;

  StoredTerm(RaftServer.Division division, RecordMachine machine) {
    this.division = division;
    this.machine = machine;
  }

  /** Call it before a request or a reply leaves. It touches the disk only after a change. */
  void awaitOnDisk() throws IOException {
    long term = division.getInfo().getCurrentTerm();
    RaftLog log = division.getRaftLog();
    // An election may be writing the term just now, and holds no lock meanwhile.
    if (!Waiting.until(() -> log.loadMetadata().getTerm() >= term, division.getInfo()::isAlive)) {
      throw machine.failLog(new IOException("the term cannot be written"));
    }
    RaftStorageMetadata written = log.loadMetadata();
    if (!written.equals(synced)) {
      syncFolder();
      synced = written;
    }
  }

  private void syncFolder() throws IOException {
    try {
      DurableFile.sync(division.getRaftStorage().getStorageDir().getCurrentDir().toPath());
    } catch (ClosedByInterruptException electionIsOver) {
      throw new InterruptedIOException();
    } catch (IOException e) {
      throw machine.failLog(e);
    }
  }
}
