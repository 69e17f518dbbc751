package dev.picket.election.raft.ratis;

import dev.picket.resp.config.DurableFile;
import java.io.IOException;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.server.storage.RaftStorageImpl;

/**
 * The file with the last committed voters, which a snapshot does not hold. Ratis only logs a
 * failure to write or read it, and would carry on with former voters.
 */
final class StoredVoters {
  private StoredVoters() {}

  static RaftConfiguration read(RaftStorage storage) throws IOException {
    RaftConfiguration voters = ((RaftStorageImpl) storage).readRaftConfiguration();
    if (voters == null) {
      throw new IOException("the voters' file cannot be read");
    }
    return voters;
  }

  static void write(RaftStorage storage, LogEntryProto voters) throws IOException {
    ((RaftStorageImpl) storage).writeRaftConfiguration(voters);
    secure(storage, voters.getIndex());
  }

  /** Checks that the voters of this entry are written, and syncs the file's renaming. */
  static void secure(RaftStorage storage, long index) throws IOException {
    if (read(storage).getLogEntryIndex() != index) {
      throw new IOException("the voters' file cannot be written");
    }
    DurableFile.sync(storage.getStorageDir().getCurrentDir().toPath());
  }
}
