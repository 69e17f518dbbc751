package dev.picket.election.raft;

import dev.picket.election.raft.peer.Peers;
import dev.picket.election.raft.ratis.NodeHost;
import dev.picket.election.raft.ratis.RaftCall;
import dev.picket.election.raft.records.Applied;
import dev.picket.resp.codec.BinaryReply;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/**
 * Brings one Ratis node's calls and events onto the event loop. Once it has ended, nothing that the
 * node still does on its own threads reaches the loop or the peers.
 */
final class Tenure implements NodeHost {
  private final Executor onLoop;
  private final Peers peers;
  private final Consumer<Applied> onApplied;
  private final Runnable onChange;
  private boolean ended;

  Tenure(Executor onLoop, Peers peers, Consumer<Applied> onApplied, Runnable onChange) {
    this.onLoop = onLoop;
    this.peers = peers;
    this.onApplied = onApplied;
    this.onChange = onChange;
  }

  /** Call on the loop. */
  void end() {
    ended = true;
  }

  @Override
  public CompletableFuture<byte[]> call(String sentinelId, RaftCall call, byte[] payload) {
    CompletableFuture<byte[]> answer = new CompletableFuture<>();
    Consumer<BinaryReply> onReply =
        reply -> {
          if (reply instanceof BinaryReply.Bytes bytes) {
            answer.complete(bytes.value());
          } else {
            answer.completeExceptionally(new IOException(reply.asText().toString()));
          }
        };
    onLoop.execute(
        () -> {
          if (ended) {
            answer.completeExceptionally(new IOException("this member has left"));
          } else {
            peers.call(sentinelId, call, payload, onReply);
          }
        });
    return answer;
  }

  @Override
  public void applied(Applied applied) {
    whileCurrent(() -> onApplied.accept(applied));
  }

  @Override
  public void changed() {
    whileCurrent(onChange);
  }

  private void whileCurrent(Runnable task) {
    onLoop.execute(
        () -> {
          if (!ended) {
            task.run();
          }
        });
  }
}
