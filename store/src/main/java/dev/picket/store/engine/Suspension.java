package dev.picket.store.engine;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.link.Loop;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Deferred;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A client that waits for its reply. */
public final class Suspension {
  private static final long LONGEST_MILLIS = Long.MAX_VALUE / 4_000_000;

  private final Session session;
  private final Deferred deferred;
  private final Consumer<RespWriter> onTimeout;
  private final Runnable onEnd;
  private final Loop.@Nullable Timer timer;

  /** What the wait keeps on the heap, which counts towards the limit on all clients. */
  long bytes;

  Suspension(
      Session session,
      Call call,
      long timeoutMillis,
      Consumer<RespWriter> onTimeout,
      Runnable onEnd) {
    this.session = session;
    this.onTimeout = onTimeout;
    this.onEnd = onEnd;
    this.deferred = call.block(this::end);
    this.timer =
        timeoutMillis == 0
            ? null
            : call.server().loop().after(Math.min(timeoutMillis, LONGEST_MILLIS), this::timeOut);
    session.suspension = this;
  }

  /** Ends the wait with this reply, unless it has ended. */
  public void finish(Consumer<RespWriter> reply) {
    if (session.suspension == this) {
      end();
      deferred.complete(reply);
    }
  }

  public void timeOut() {
    finish(onTimeout);
  }

  public void fail(String error) {
    finish(out -> out.error(error));
  }

  private void end() {
    session.suspension = null;
    if (timer != null) {
      timer.cancel();
    }
    onEnd.run();
  }
}
