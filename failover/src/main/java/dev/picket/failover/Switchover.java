package dev.picket.failover;

import dev.picket.monitor.EventType;
import dev.picket.monitor.History;
import dev.picket.monitor.ServerInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Moves a healthy master's part to a replica without losing a write.
 *
 * <p>The pause lets the target catch up while clients wait instead of failing. Safety does not rest
 * on it, because a stalled driver can outlast any pause: the master is frozen, which makes it
 * refuse writes for good, and the target is promoted only if it holds the master's final offset. So
 * a successor that finds the master still a master knows that nothing was lost, and starts over.
 */
final class Switchover {
  private static final long FIRST_POLL_MILLIS = 1;
  private static final long LONGEST_POLL_MILLIS = 50;

  private final Turn turn;
  private final DriverLink master;
  private final long catchUpDeadline;
  private @Nullable String pauseRefusal;

  Switchover(Turn turn) {
    this.turn = turn;
    this.master = turn.links.master();
    this.catchUpDeadline = now() + Limits.catchUp(turn.watch);
  }

  void run() {
    DriverLink target = turn.links.to(turn.attempt().favourite());
    ServerInfo info = target == null ? null : target.info();
    if (!turn.survey.masterIsWell()) {
      turn.abort(EventType.ABORTED, "the master cannot take part in a switchover");
    } else if (target == null || info == null) {
      turn.abort(EventType.ABORTED, "the target does not answer");
    } else {
      if (turn.attempt().turn() > 0) {
        master.unpause();
      }
      if (info.isMaster() || info.isFrozen()) {
        target.follow(master.address());
      }
      choose(target);
    }
  }

  /** The choice is committed first, so that clients need not wait for that. */
  private void choose(DriverLink target) {
    Selection selection = turn.survey.select(turn.survey.history(null));
    selection
        .eligible(target.address())
        .ifPresentOrElse(
            chosen -> turn.choose(selection, chosen, target.address(), () -> approach(target)),
            () -> turn.abort(EventType.ABORT_NO_GOOD_REPLICA, "the target is no longer fit"));
  }

  /** Lets the target close in while writes go on, until it trails by a small part of a pause. */
  private void approach(DriverLink target) {
    long startedAt = now();
    chase(
        target,
        catchUpDeadline,
        () -> {
          if (now() - startedAt <= Limits.pause(turn.watch) / 4) {
            pause(target);
          } else if (now() < catchUpDeadline) {
            approach(target);
          } else {
            giveUp(target);
          }
        });
  }

  private void pause(DriverLink target) {
    turn.pauseMaster(words -> pauseRefusal = words);
    chase(target, now() + Limits.pause(turn.watch), () -> freeze(target));
  }

  private void freeze(DriverLink target) {
    master.freeze();
    chase(target, now() + Limits.pause(turn.watch), () -> promote(target));
  }

  private void promote(DriverLink target) {
    if (turn.survey.masterIsFrozen()) {
      turn.promote(target);
    } else {
      turn.abort(EventType.ABORTED, "the master refused to step down: " + master.refusal());
    }
  }

  /** Reads the master's offset, then waits until the target has reached it. */
  private void chase(DriverLink target, long deadline, Runnable then) {
    master.read();
    turn.afterReplies(
        List.of(master),
        () -> {
          ServerInfo info = master.info();
          if (pauseRefusal != null) {
            turn.abort(EventType.ABORTED, "the master refused to pause: " + pauseRefusal);
          } else if (info == null) {
            turn.abort(EventType.ABORTED, "the master stopped answering");
          } else {
            poll(target, info.history(), deadline, FIRST_POLL_MILLIS, then);
          }
        });
  }

  private void poll(DriverLink target, History goal, long deadline, long interval, Runnable then) {
    if (target.isSettled()) {
      target.read();
    }
    turn.links.await(
        target::isSettled,
        Math.max(1, deadline - now()),
        () -> {
          ServerInfo info = target.info();
          if (info != null
              && info.history().id().equals(goal.id())
              && info.history().offset() >= goal.offset()) {
            then.run();
          } else if (target.isLost() && turn.millisLeft() > 0) {
            turn.breakOff("the connection to the target was lost");
          } else if (now() >= deadline || !target.isOpen()) {
            giveUp(target);
          } else {
            long next = Math.min(2 * interval, LONGEST_POLL_MILLIS);
            turn.links.sleep(interval, () -> poll(target, goal, deadline, next, then));
          }
        });
  }

  private void giveUp(DriverLink target) {
    turn.abort(EventType.ABORTED, target.address() + " did not catch up in time");
  }

  private long now() {
    return turn.watch.monitor().awake().now();
  }
}
