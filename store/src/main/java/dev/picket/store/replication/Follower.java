package dev.picket.store.replication;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Resolver;
import dev.picket.resp.log.Level;
import dev.picket.resp.net.SystemResolver;
import dev.picket.resp.text.Text;
import org.jspecify.annotations.Nullable;

/** Keeps a replica connected to its master. */
final class Follower {
  private static final long RETRY_MILLIS = 1000;
  private static final long MAX_RETRY_MILLIS = 60_000;
  private static final long NEVER = -1;

  private final Replication replication;
  private final Loop loop;
  private final Resolver resolver;
  private @Nullable MasterLink link;
  private Loop.@Nullable Timer retry;
  private long costlyRetryMillis = RETRY_MILLIS;
  private long linkedAtMillis;
  private long lostAtMillis = NEVER;
  private long retriedAtOnceMillis = -RETRY_MILLIS;
  private String lastFailure = "";

  Follower(Replication replication) {
    this.replication = replication;
    this.loop = replication.loop;
    this.resolver = new SystemResolver(replication.loop);
  }

  @Nullable MasterLink link() {
    return link;
  }

  boolean isUp() {
    return link != null && link.phase() == MasterLink.Phase.STREAM;
  }

  /** -1 if no link has been up since this server became a replica, which sentinels rely on. */
  long downSeconds() {
    return lostAtMillis == NEVER ? -1 : (loop.nowMillis() - lostAtMillis) / 1000;
  }

  String lastFailure() {
    return lastFailure;
  }

  /** Drops the present link, and turns to the master that the settings now name, if any. */
  void redirect() {
    if (!replication.isReplica()) {
      lostAtMillis = NEVER;
    } else if (isUp()) {
      lostAtMillis = loop.nowMillis();
    }
    if (link != null) {
      link.close();
      link = null;
    }
    if (retry != null) {
      retry.cancel();
    }
    costlyRetryMillis = RETRY_MILLIS;
    lastFailure = "";
    connect();
  }

  private void connect() {
    Address master = replication.settings.master.get().orElse(null);
    // Port 0 is how a sentinel freezes a replica.
    if (master != null && master.port() != 0) {
      link = new MasterLink(replication, this);
      replication
          .server
          .dialer(resolver)
          .dialBytes(master, replication.settings.timeoutMillis(), link);
    }
  }

  void linked(String kindOfSync) {
    linkedAtMillis = loop.nowMillis();
    lastFailure = "";
    replication.log.write(
        Level.NOTICE,
        "Following the master from offset "
            + replication.history.offset()
            + " after a "
            + kindOfSync
            + " sync");
  }

  /**
   * Arranges the next attempt.
   *
   * @param costly whether it will take a full sync that may well end in the same way
   */
  void lost(String cause, boolean wasUp, boolean costly) {
    long now = loop.nowMillis();
    link = null;
    String failure = Text.printable(cause);
    if (costly || !failure.equals(lastFailure)) {
      Address master = replication.settings.master.get().orElseThrow();
      replication.log.write(Level.WARNING, "No link to master " + master + ": " + failure);
    }
    lastFailure = failure;
    if (wasUp) {
      lostAtMillis = now;
      costlyRetryMillis =
          now - linkedAtMillis > MAX_RETRY_MILLIS ? RETRY_MILLIS : costlyRetryMillis;
    }
    long delayMillis = RETRY_MILLIS;
    if (costly) {
      delayMillis = costlyRetryMillis;
      costlyRetryMillis = Math.min(2 * costlyRetryMillis, MAX_RETRY_MILLIS);
    } else if (wasUp && now - retriedAtOnceMillis >= RETRY_MILLIS) {
      delayMillis = 0;
      retriedAtOnceMillis = now;
    }
    retry = loop.after(delayMillis, this::connect);
    replication.handover.refused(failure);
  }
}
