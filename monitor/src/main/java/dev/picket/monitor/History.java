package dev.picket.monitor;

import java.util.OptionalLong;

/**
 * Which stream of writes a server holds, and how much of it.
 *
 * @param id the replication id; empty if the server is too old to have one
 * @param previousId the id before its line's last promotion; empty if there was none
 * @param forkOffset the last offset that the two ids share
 */
public record History(String id, long offset, String previousId, long forkOffset) {
  /** How much of the given history this server holds; empty if the two are unrelated. */
  public OptionalLong positionIn(History current) {
    if (id.equals(current.id)) {
      return OptionalLong.of(offset);
    }
    if (current.descendsFrom(this)) {
      return OptionalLong.of(Math.min(offset, current.forkOffset));
    }
    if (descendsFrom(current)) {
      return OptionalLong.of(Math.min(offset, forkOffset));
    }
    if (!previousId.isEmpty() && previousId.equals(current.previousId)) {
      return OptionalLong.of(Math.min(offset, Math.min(forkOffset, current.forkOffset)));
    }
    return OptionalLong.empty();
  }

  public boolean descendsFrom(History other) {
    return !previousId.isEmpty() && previousId.equals(other.id);
  }
}
