package dev.picket.monitor;

import org.jspecify.annotations.Nullable;

/**
 * Notices a master that restarted without data that its replicas still hold. Left alone, they would
 * copy it within seconds and the data would be gone.
 */
final class RestartCheck {
  /** A master that has served this long has writes of its own, which a failover would drop. */
  private static final long MIN_RECENT_MILLIS = 60_000;

  private static final long POLL_MILLIS = 100;

  private final Watch watch;
  private @Nullable History before;
  private boolean beforeWasMasters;
  private boolean wasSeenAsMaster;
  private long noticedAt;

  /** The restarted master's first INFO after loading. Later ones no longer show what it loaded. */
  private @Nullable ServerInfo restarted;

  private boolean lostData;

  RestartCheck(Watch watch) {
    this.watch = watch;
  }

  void masterReported(@Nullable ServerInfo previous, ServerInfo now) {
    if (previous != null && !previous.runId().equals(now.runId()) && !lostData) {
      // A new master with a previous id may simply have been promoted after its restart.
      boolean restartedAsMaster =
          wasSeenAsMaster
              || now.history().previousId().isEmpty()
              || watch.pedigree().beganOtherwise(watch.configEpoch(), now.history());
      if (now.isMaster() && restartedAsMaster && now.uptimeSeconds() <= recentMillis() / 1000) {
        if (before == null) {
          before = previous.history();
          beforeWasMasters = wasSeenAsMaster;
        }
        restarted = null;
        noticedAt = watch.context().now();
        watch.replicas().forEach(Server::refreshInfo);
      }
    }
    wasSeenAsMaster = now.isMaster();
    if (before != null && restarted == null && !now.loading()) {
      restarted = now;
    }
  }

  /** Brings {@link #lostData} up to date with what the replicas have reported. */
  void review() {
    History old = before;
    ServerInfo master = restarted;
    if (old == null || master == null) {
      return;
    }
    boolean held = false;
    boolean allRead = true;
    for (Server replica : watch.replicas()) {
      if (replica.isDown()) {
        continue;
      }
      replica.refreshInfoEvery(lostData ? watch.pingPeriodMillis() : POLL_MILLIS);
      ServerInfo info = replica.infoSince(noticedAt);
      allRead &= info != null;
      held |=
          info != null
              && !info.loading()
              && info.history().positionIn(old).isPresent()
              && master.lacksDataOf(info);
    }
    if (held && !lostData) {
      lostData = true;
      watch.emit(
          EventType.MASTER_LOST_DATA,
          watch.master().descriptor() + " #it restarted without data that its replicas hold");
    } else if (!held && (allRead || watch.context().now() - noticedAt > recentMillis())) {
      before = null;
      restarted = null;
      lostData = false;
    }
  }

  private long recentMillis() {
    return Math.max(MIN_RECENT_MILLIS, 10 * watch.settings().downAfterMillis);
  }

  /** Whether {@link #historyBefore} is from the time when the master was still a replica. */
  boolean predatesPromotion() {
    return before != null && !beforeWasMasters;
  }

  boolean lostData() {
    return lostData;
  }

  /** The master's history before its restart, while that is being looked into. */
  @Nullable History historyBefore() {
    return before;
  }
}
