package dev.picket.monitor;

/** How soon one server is dialled again when its command link is lost. */
final class Redials {

  /** A master that restarts empty must be seen before its replicas copy it. */
  private static final long MASTER_MILLIS = 25;

  private static final long REPLICA_MILLIS = 150;

  /** Failovers take longer in a rush, and would kill a link again that was reopened sooner. */
  private static final long RUSHED_REPLICA_MILLIS = 250;

  private static final long BYSTANDER_MILLIS = 3_000;
  private static final long HIDDEN_MILLIS = 5_000;

  private final Watch watch;
  private final Server server;

  Redials(Watch watch, Server server) {
    this.watch = watch;
    this.server = server;
  }

  /** A failover kills the replicas' links, and reopening them at once would only slow it down. */
  long replicaMillis() {
    return watch.monitor().isRushed() ? RUSHED_REPLICA_MILLIS : REPLICA_MILLIS;
  }

  long shortestMillis(boolean refused, long pingPeriodMillis) {
    long own = server.isMaster() ? 0 : Math.min(replicaMillis(), pingPeriodMillis);
    return watch.monitor().pace.redialMillis(own, refused, server.isDown(), watch.settings());
  }

  long longestMillis(long pingPeriodMillis) {
    if (server.isHidden() && !watch.isInTrouble()) {
      return HIDDEN_MILLIS;
    }
    return server.isMaster() && !server.isDown() ? MASTER_MILLIS : pingPeriodMillis;
  }

  /** Decided when the dial is due, since a rush may have begun or ended during the pause. */
  boolean putsOff(long closedMillis) {
    return closedMillis < BYSTANDER_MILLIS
        && server.link().isRefused()
        && server.isDown()
        && watch.monitor().isLeftToAnother(watch);
  }
}
