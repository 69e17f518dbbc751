package dev.picket.election.raft.ratis;

import dev.picket.resp.config.DurableFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.UnaryOperator;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.server.storage.RaftStorageMetadata;
import org.apache.ratis.server.storage.RaftStorageMetadataFile;

/**
 * Wraps the file with the term and the vote. Ratis 3.2.2:
 *
 * <ul>
 *   <li>does not sync the file's renaming, so that after a power cut it could vote twice;
 *   <li>writes it from an election without a lock, perhaps over a later term or a vote;
 *   <li>goes on with a term that it failed to write, or stays a candidate with no election.
 * </ul>
 */
final class StoredTerm implements RaftStorageMetadataFile {
  private final RaftStorageMetadataFile file;
  private final Path folder;
  private final UnaryOperator<IOException> failLog;
  private volatile RaftStorageMetadata synced;

  StoredTerm(RaftStorage storage, UnaryOperator<IOException> failLog) throws IOException {
    this.failLog = failLog;
    file = storage.getMetadataFile();
    folder = storage.getStorageDir().getCurrentDir().toPath();
    synced = file.getMetadata();
  }

  @Override
  public RaftStorageMetadata getMetadata() {
    return synced;
  }

  @Override
  public synchronized void persist(RaftStorageMetadata next) throws IOException {
    boolean hasVoted = !synced.getVotedFor().toString().isEmpty();
    if (next.getTerm() < synced.getTerm() || (next.getTerm() == synced.getTerm() && hasVoted)) {
      return;
    }
    try {
      file.persist(next);
      DurableFile.sync(folder);
    } catch (IOException e) {
      throw failLog.apply(e);
    }
    synced = next;
  }
}
