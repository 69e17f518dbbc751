package dev.picket.failover;

import dev.picket.monitor.Configuration;
import dev.picket.monitor.EventType;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.List;

/** Two addresses under one config epoch would divide the fleet for good, so one is issued again. */
final class EpochConflict {
  private static final long RETRY_MILLIS = 1_000;

  private final Watch watch;
  private final Standing standing;
  private long noticedEpoch = -1;
  private long notBefore;

  EpochConflict(Watch watch, Standing standing) {
    this.watch = watch;
    this.standing = standing;
  }

  void review() {
    Address rival = watch.rival();
    MasterRecord committed = standing.log().committed();
    if (rival == null
        || committed == null
        || !standing.canCommit()
        || (watch.configEpoch() == 0 && !watch.canLead())) {
      return;
    }
    long now = watch.context().now();
    if (noticedEpoch != watch.configEpoch()) {
      noticedEpoch = watch.configEpoch();
      notBefore = now + standing.waitMillis("");
    }
    if (now >= notBefore) {
      notBefore = now + RETRY_MILLIS;
      reissue(committed, rival);
    }
  }

  private void reissue(MasterRecord committed, Address rival) {
    long shared = watch.configEpoch();
    Address own = watch.master().announced();
    Address lower = own.compareTo(rival) < 0 ? own : rival;
    Address settled = committed.configEpoch() == shared ? committed.master() : lower;
    // At epoch 0 the rival is a replica of ours that a stock sentinel was pointed at.
    Address winner = shared == 0 ? own : settled;
    Address loser = watch.isMaster(winner) ? rival : own;
    long epoch = Math.max(watch.monitor().currentEpoch(), committed.lastEpoch()) + 1;
    watch.discover(loser);
    standing
        .log()
        .update(
            record ->
                record.attempt() == null
                    && record.configEpoch() == shared
                    && record.lastEpoch() < epoch,
            record ->
                record
                    .withConfiguration(new Configuration(winner, epoch))
                    .withOwed(shared == 0 ? List.of() : List.of(loser)),
            result -> {
              if (result == Journal.Result.WRITTEN) {
                watch.emit(
                    EventType.EPOCH_CONFLICT,
                    watch.descriptorAt(winner) + " #" + loser + " also had config epoch " + shared);
              }
            });
  }
}
