package dev.picket.election.raft.ratis;

import dev.picket.election.raft.records.Applied;
import java.util.concurrent.CompletableFuture;

/** What a {@link RatisNode} needs from the process. Called on Ratis's threads; must not block. */
public interface NodeHost {
  /** Sends a call to a sentinel. The future ends within a bounded time. */
  CompletableFuture<byte[]> call(String sentinelId, RaftCall call, byte[] payload);

  void applied(Applied applied);

  /** The node's position may have changed. */
  void changed();
}
