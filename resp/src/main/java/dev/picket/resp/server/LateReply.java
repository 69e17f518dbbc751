package dev.picket.resp.server;

import dev.picket.resp.codec.RespWriter;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A reply that a handler still owes. It is given at most once. */
final class LateReply implements Deferred {
  private final Server server;
  private final Client client;
  private final boolean silenced;
  private final @Nullable Runnable onGone;
  private boolean completed;

  LateReply(Server server, Client client, @Nullable Runnable onGone) {
    this.server = server;
    this.client = client;
    this.onGone = onGone;
    this.silenced = client.replies != Client.Replies.ON;
  }

  /** Whether it is one that may never come. */
  boolean blocks() {
    return onGone != null;
  }

  /** What must run if the client hangs up now. */
  @Nullable Runnable onGone() {
    return completed ? null : onGone;
  }

  void cancel() {
    completed = true;
  }

  @Override
  public void complete(Consumer<RespWriter> reply) {
    if (!server.loop().eventLoop().inEventLoop()) {
      server.loop().execute(() -> complete(reply));
    } else if (!completed) {
      completed = true;
      RespWriter out = new RespWriter().useResp3(client.resp3());
      out.bound(server.clients().maxReplyBytes());
      try {
        reply.accept(out);
        server.dispatcher().endReply(out);
      } catch (RuntimeException e) {
        out.unbound();
        server.dispatcher().answerFailure(e, out, 0);
      }
      server.stats().errorReplies += out.errors();
      client.activeAtMillis = server.loop().nowMillis();
      if (!silenced) {
        client.push(out.toByteArray());
      }
      client.connection().lateReplyQueued();
    }
  }
}
