package dev.picket.failover;

import static dev.picket.failover.FailoverEntry.NEVER;

import dev.picket.failover.FailoverEntry.Cause;
import dev.picket.failover.FailoverEntry.Loss;
import dev.picket.failover.FailoverEntry.Outcome;
import dev.picket.failover.FailoverEntry.Replica;
import dev.picket.monitor.Watch;
import java.util.List;

/**
 * What an {@link Attempt} gathers for its {@link FailoverEntry}, whose components these are. It is
 * committed with each step, so a successor goes on with it. No decision depends on it. The names of
 * the components are part of the log's format.
 */
record Story(
    String id,
    long startedAt,
    long silentMillis,
    long chosenMillis,
    long announcedMillis,
    long endedMillis,
    List<Replica> replicas,
    Loss loss,
    String note) {

  private static final int ID_CHARACTERS_OF_DRIVER = 8;
  private static final int MAX_NOTE_CHARACTERS = 300;

  /** For a failover that this sentinel starts now. */
  static Story begin(Watch watch, long epoch) {
    String myId = watch.context().myId();
    return new Story(
        epoch + "-" + myId.substring(0, Math.min(ID_CHARACTERS_OF_DRIVER, myId.length())),
        watch.context().loop().wallMillis(),
        watch.master().isDown() ? watch.master().link().silenceMillis() : 0,
        NEVER,
        NEVER,
        NEVER,
        List.of(),
        Loss.NONE,
        "");
  }

  long lastStepMillis() {
    return Math.max(0, Math.max(chosenMillis, announcedMillis));
  }

  Story chosen(long atMillis, Reasons reasons) {
    return new Story(
        id,
        startedAt,
        silentMillis,
        atMillis,
        NEVER,
        NEVER,
        reasons.replicas(),
        reasons.loss(),
        "");
  }

  Story announced(long atMillis) {
    return new Story(
        id, startedAt, silentMillis, chosenMillis, atMillis, NEVER, replicas, loss, "");
  }

  Story completed(long atMillis) {
    return new Story(
        id, startedAt, silentMillis, chosenMillis, announcedMillis, atMillis, replicas, loss, "");
  }

  /** The replicas given are kept only if no choice was made. */
  Story aborted(long atMillis, String reason, List<Replica> unfit) {
    return new Story(
        id,
        startedAt,
        silentMillis,
        chosenMillis,
        NEVER,
        atMillis,
        replicas.isEmpty() ? unfit : replicas,
        loss,
        reason.substring(0, Math.min(reason.length(), MAX_NOTE_CHARACTERS)));
  }

  /** The entry of the attempt that carries this story. */
  FailoverEntry entry(Attempt attempt, boolean ended, boolean withoutMajority) {
    Outcome ending = attempt.isAnnounced() ? Outcome.PROMOTED : Outcome.ABORTED;
    return new FailoverEntry(
        id,
        attempt.epoch(),
        switch (attempt.kind()) {
          case MASTER_DOWN -> Cause.MASTER_DOWN;
          case MASTER_LOST_DATA -> Cause.MASTER_LOST_DATA;
          case SWITCHOVER -> Cause.SWITCHOVER;
          case UNCOORDINATED -> Cause.UNCOORDINATED;
          case FORCED -> Cause.FORCED;
        },
        ended ? ending : Outcome.UNDER_WAY,
        attempt.from(),
        attempt.target(),
        attempt.driver(),
        attempt.turn(),
        withoutMajority,
        startedAt,
        silentMillis,
        chosenMillis,
        announcedMillis,
        endedMillis,
        replicas,
        ended && ending == Outcome.ABORTED ? Loss.NONE : loss,
        ended && endedMillis == NEVER ? "a newer failover took its place" : note);
  }
}
