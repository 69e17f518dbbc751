package dev.picket.resp.server;

import dev.picket.resp.codec.RespWriter;
import java.util.function.Consumer;

/** A reply that is owed. */
public interface Deferred {
  /**
   * Gives the reply. Any thread may call this: {@code reply} runs on the loop, and at once if the
   * caller is there. It may throw a {@link CommandException}. It runs even if the client has gone.
   * Only the first call counts.
   */
  void complete(Consumer<RespWriter> reply);
}
