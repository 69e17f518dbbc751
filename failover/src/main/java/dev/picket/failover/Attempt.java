package dev.picket.failover;

import dev.picket.monitor.History;
import dev.picket.resp.link.Address;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One failover as the log knows it: enough for any watcher to finish it. The names of the
 * components and constants are part of the log's format.
 *
 * @param turn how many times a driver has taken it over, itself included
 * @param from the master that it replaces
 * @param history the replication history whose writes it keeps; once announced, the new master's
 * @param favourite the replica that should end up as master, if that is settled
 * @param target the replica chosen for promotion, from {@link Phase#PROMOTING} on
 * @param story null if a release without a history began it
 */
record Attempt(
    long epoch,
    Kind kind,
    Phase phase,
    String driver,
    int turn,
    Address from,
    History history,
    @Nullable Address favourite,
    @Nullable Address target,
    List<PassedOver> passedOver,
    @Nullable Story story) {

  enum Kind {
    MASTER_DOWN,
    MASTER_LOST_DATA,
    /** The master is well, and hands over without losing a write. */
    SWITCHOVER,
    /** An operator asked, but the master cannot take part. */
    UNCOORDINATED,
    FORCED;

    boolean isAutomatic() {
      return this == MASTER_DOWN || this == MASTER_LOST_DATA;
    }
  }

  enum Phase {
    STARTED,
    /** The target may be a master already, but no client has been told. */
    PROMOTING,
    /** The target is announced, and there is no way back. */
    REPOINTING
  }

  record PassedOver(Address replica, Rejection reason) {}

  boolean isAnnounced() {
    return phase == Phase.REPOINTING;
  }

  /** Whether both are the same driver's same turn at the same failover. */
  boolean isSameTurn(@Nullable Attempt other) {
    return other != null
        && epoch == other.epoch
        && turn == other.turn
        && driver.equals(other.driver);
  }

  Attempt takenOverBy(String successor) {
    return new Attempt(
        epoch,
        kind,
        phase,
        successor,
        turn + 1,
        from,
        history,
        favourite,
        target,
        passedOver,
        story);
  }

  Attempt promoting(Address chosen, Address preferred, List<PassedOver> others) {
    return new Attempt(
        epoch,
        kind,
        Phase.PROMOTING,
        driver,
        turn,
        from,
        history,
        preferred,
        chosen,
        MasterRecord.bounded(others),
        story);
  }

  Attempt announced(History continued) {
    return new Attempt(
        epoch,
        kind,
        Phase.REPOINTING,
        driver,
        turn,
        from,
        continued,
        favourite,
        target,
        passedOver,
        story);
  }

  Attempt telling(Story next) {
    return new Attempt(
        epoch, kind, phase, driver, turn, from, history, favourite, target, passedOver, next);
  }
}
