package dev.picket.monitor;

import java.util.List;

/** Whether one master is down: by this sentinel's own evidence (SDOWN), and by a quorum (ODOWN). */
final class Verdict {
  private static final long NEVER = -1;
  private static final long REFUSED_POLL_MILLIS = 20;

  /** More than a tick, since the next may be late. */
  private static final long DEADLINE_HORIZON_MILLIS = Pace.LONGEST_TICK_MILLIS * 3 / 2;

  /** How many times down-after a group may be without any master. */
  private static final int LEADERLESS_FACTOR = 3;

  private final Watch watch;
  private final Context context;
  private RestartCheck restart;
  private long agreedSince = NEVER;
  private long refusedSince = NEVER;
  private boolean reportedDown;
  private boolean deadlineSet;

  Verdict(Watch watch) {
    this.watch = watch;
    this.context = watch.context();
    this.restart = new RestartCheck(watch);
  }

  RestartCheck restart() {
    return restart;
  }

  void forgetRestart() {
    restart = new RestartCheck(watch);
  }

  void review() {
    Server master = watch.master();
    boolean tilted = watch.monitor().isTilted();
    if (!tilted) {
      restart.review();
      boolean failed = hasFailed(master);
      if (failed && !master.isDown()) {
        watch.monitor().pace.countWaiting();
      }
      master.markDown(failed);
      wakeAtDeadline(master);
    }
    boolean down = watch.saysDown();
    if (down != reportedDown) {
      reportedDown = down;
      watch.report(down ? Report.News.DOWN : Report.News.UP);
    }
    if (down) {
      watch.peers().forEach(Peer::askVerdictIfDue);
    }
    if (!tilted) {
      countVerdicts(master);
    }
  }

  private boolean hasFailed(Server master) {
    MasterSettings settings = watch.settings();
    boolean slowToReboot =
        settings.rebootDownAfterMillis > 0
            && master.isRebooting()
            && master.rebootAgeMillis() > settings.rebootDownAfterMillis;
    return isGone(master)
        || master.isSilentForDownAfter()
        || master.kinship().isStranger()
        || restart.lostData()
        || slowToReboot
        || isStuckAsReplica(master);
  }

  private boolean isStuckAsReplica(Server master) {
    ServerInfo info = master.infoSince(watch.masterSince());
    if (info == null || info.isMaster()) {
      return false;
    }
    long downAfter = watch.settings().downAfterMillis;
    if (info.isFrozen()) {
      // Only a switchover that broke off leaves a master frozen, so no news of a successor is due.
      return master.upstreamAgeMillis() > downAfter;
    }
    long age = master.reportedRoleAgeMillis();
    Trail trail = watch.masterTrail();
    Server source = trail.source();
    boolean handedOver = source != null && !source.isHidden() && source.kinship() == Kinship.MEMBER;
    return (handedOver && age > watch.newsMillis())
        || (trail.isLeaderless() && age > LEADERLESS_FACTOR * downAfter)
        || age > downAfter + 2 * context.timings().infoPeriod;
  }

  /** For {@code down-on-refused}: nothing listens on its port, and no replica still hears it. */
  private boolean isGone(Server master) {
    if (!watch.settings().downOnRefused || !master.link().isRefused()) {
      refusedSince = NEVER;
      return false;
    }
    List<Server> witnesses = watch.replicas().stream().filter(Server::isResponsive).toList();
    if (refusedSince == NEVER) {
      refusedSince = context.now();
      witnesses.forEach(Server::refreshInfo);
    }
    if (master.isDown()) {
      return witnesses.stream().noneMatch(Server::isInSync);
    }
    boolean anyLostIt = false;
    boolean allLostIt = true;
    for (Server replica : witnesses) {
      boolean lostIt = replica.infoSince(refusedSince) != null && !replica.isInSync();
      if (!lostIt) {
        replica.refreshInfoEvery(REFUSED_POLL_MILLIS);
      }
      anyLostIt |= lostIt;
      allLostIt &= lostIt || replica.link().isRefused();
    }
    return anyLostIt && allLostIt;
  }

  /** Looks again at the very millisecond at which the silence will be long enough. */
  private void wakeAtDeadline(Server master) {
    long silence = master.link().silenceMillis();
    long left = watch.settings().downAfterMillis + 1 - silence;
    if (!deadlineSet && silence > 0 && left > 0 && left <= DEADLINE_HORIZON_MILLIS) {
      deadlineSet = true;
      context
          .loop()
          .after(
              left,
              () -> {
                deadlineSet = false;
                watch.judge(master);
              });
    }
  }

  private void countVerdicts(Server master) {
    int quorum = watch.settings().quorum;
    int agreeing = 0;
    if (master.isDown()) {
      agreeing++;
      for (Peer peer : watch.peers()) {
        agreeing += peer.saysDown() ? 1 : 0;
      }
    }
    if (agreeing >= quorum && !isAgreed()) {
      agreedSince = context.now();
      watch.emit(EventType.ODOWN, master.descriptor() + " #quorum " + agreeing + "/" + quorum);
    } else if (agreeing < quorum && isAgreed()) {
      agreedSince = NEVER;
      watch.emit(EventType.ODOWN_CLEARED, master.descriptor());
    }
  }

  boolean isAgreed() {
    return agreedSince != NEVER;
  }

  long agreedMillis() {
    return isAgreed() ? context.now() - agreedSince : 0;
  }
}
