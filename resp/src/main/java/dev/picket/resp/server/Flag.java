package dev.picket.resp.server;

/** A property of a command, in the order in which COMMAND lists them. */
public enum Flag {
  /** May change data. Puts the command in {@code @write}. */
  WRITE(true),
  /** Reads data. Puts the command in {@code @read}. */
  READONLY(true),
  DENYOOM(true),
  /** Puts the command in {@code @admin} and {@code @dangerous}. */
  ADMIN(true),
  /** Puts the command in {@code @pubsub}. */
  PUBSUB(true),
  NOSCRIPT(true),
  /** Puts the command in {@code @blocking}. */
  BLOCKING(true),
  LOADING(true),
  STALE(true),
  /** Runs a script, which MONITOR shows before its commands and not in the usual place. */
  SKIP_MONITOR(true),
  /** Puts the command in {@code @fast} instead of {@code @slow}. */
  FAST(true),
  /** Runs before authentication and whatever the ACL says. */
  NO_AUTH(true),
  NO_MANDATORY_KEYS(true),
  NO_MULTI(true),
  ALLOW_BUSY(true),
  /** Is held back by {@code CLIENT PAUSE WRITE}, as PUBLISH is. */
  MAY_REPLICATE(false),
  /** May be sent by a RESP2 client that has subscriptions. */
  WHILE_SUBSCRIBED(false),
  /**
   * Carries traffic between servers. {@code CLIENT PAUSE} does not hold it back, and a client that
   * has been allowed to run it has no idle time-out and is the last to go when memory is short.
   */
  PEER(false);

  private final boolean listed;

  Flag(boolean listed) {
    this.listed = listed;
  }

  /** Whether COMMAND shows the flag. */
  public boolean listed() {
    return listed;
  }
}
