package dev.picket.resp.server;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** What a server that holds data adds to the running of every request. */
public interface Service {
  /** What the service keeps about one client. */
  interface Attachment {
    int database();

    /** The length of its open transaction, or -1. */
    int queuedCommands();

    /** Its letters for CLIENT LIST. */
    String flags();

    /** Counts towards the limit on what all clients hold. */
    long heldBytes();

    void closed();
  }

  /** The role that HELLO reports, if the server has one. */
  default @Nullable String role() {
    return null;
  }

  /** Throws if a request that the ACL allows cannot run now. It is asked again after a pause. */
  default void admit(Call call) {}

  /** Whether {@code CLIENT PAUSE WRITE} holds the request back. */
  default boolean mayReplicate(Call call) {
    return call.command().mayReplicate();
  }

  default void run(Call call) {
    call.command().handler().handle(call);
  }

  /** Hears of a request that was turned away before it ran, and returns the error to answer. */
  default CommandException refused(Client client, @Nullable Command command, CommandException why) {
    return why;
  }

  /**
   * May get ready for the requests in the input, without consuming any. Returns the position from
   * which it wants to be shown the input again.
   */
  default int foresee(Client client, ByteBuffer in) {
    return in.limit();
  }
}
