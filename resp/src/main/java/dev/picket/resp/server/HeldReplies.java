package dev.picket.resp.server;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Replies that must not leave before the writes that they confirm are safe. Tickets are numbers
 * that only grow. A client's later replies wait behind a held one, but its commands keep running.
 */
public final class HeldReplies {
  private final Set<Outbox> waiting = new LinkedHashSet<>();
  private long released;

  HeldReplies() {}

  /** Lets out every reply that waits for this ticket or an earlier one. */
  public void release(long ticket) {
    if (ticket > released) {
      released = ticket;
      if (!waiting.isEmpty()) {
        List.copyOf(waiting).forEach(Outbox::sendReleased);
      }
    }
  }

  boolean isReleased(long ticket) {
    return ticket <= released;
  }

  void add(Outbox outbox) {
    waiting.add(outbox);
  }

  void remove(Outbox outbox) {
    waiting.remove(outbox);
  }
}
