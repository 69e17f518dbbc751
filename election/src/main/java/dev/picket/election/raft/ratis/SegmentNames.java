package dev.picket.election.raft.ratis;

import dev.picket.resp.config.DurableFile;
import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.StateMachine;
import org.jspecify.annotations.Nullable;

/**
 * Syncs the log's folder whenever its files have changed, since Ratis syncs only their content. On
 * Btrfs a power cut can take a segment that was renamed, with all its entries.
 */
final class SegmentNames implements StateMachine.DataApi {
  private final File folder;
  private String[] synced = {};

  SegmentNames(RaftStorage storage) {
    folder = storage.getStorageDir().getCurrentDir();
  }

  /** A segment that is deleted may be begun again under the same name. */
  @Override
  public CompletableFuture<Void> truncate(long index) {
    // The truncation is only queued now, perhaps behind a flush. Once done, the writer calls get().
    return new CompletableFuture<>() {
      @Override
      public @Nullable Void get() {
        synced = new String[0];
        return null;
      }
    };
  }

  /** Ratis's one log writer calls this before any entries count as stored. */
  @Override
  public CompletableFuture<Void> flush(long index) {
    // Without a descriptor to spare there is no list, and the open segment still takes entries.
    String[] names = folder.list((parent, name) -> name.startsWith("log_"));
    try {
      if (names != null && !Arrays.equals(names, synced)) {
        DurableFile.sync(folder.toPath());
        synced = names;
      }
      return CompletableFuture.allOf();
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    }
  }
}
