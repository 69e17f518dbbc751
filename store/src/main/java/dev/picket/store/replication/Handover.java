package dev.picket.store.replication;

import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Pause;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Request;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The FAILOVER command: the master pauses writes until a replica has them all, becomes that
 * replica's replica, and asks it in its PSYNC to take over.
 */
final class Handover {
  private enum State {
    NO_FAILOVER,
    WAITING_FOR_SYNC,
    FAILOVER_IN_PROGRESS
  }

  private final Replication replication;
  private final Pause pause;
  private final Runnable review = this::review;
  private State state = State.NO_FAILOVER;
  private @Nullable Address target;
  private long deadlineMillis;
  private boolean force;

  Handover(Replication replication) {
    this.replication = replication;
    this.pause = replication.server.pause();
  }

  String label() {
    return Text.lower(state.name()).replace('_', '-');
  }

  boolean isActive() {
    return state != State.NO_FAILOVER;
  }

  boolean isInProgress() {
    return state == State.FAILOVER_IN_PROGRESS;
  }

  void command(Request request) {
    if (request.size() == 2 && request.keyword(1).equals("abort")) {
      refuseIf(!isActive(), "No failover in progress.");
      abort("it was aborted");
    } else {
      parseAndBegin(request);
    }
    request.reply().ok();
  }

  private void parseAndBegin(Request request) {
    long timeoutMillis = 0;
    Address to = null;
    boolean forced = false;
    int at = 1;
    while (at < request.size()) {
      String option = request.keyword(at++);
      if (option.equals("timeout") && at < request.size() && timeoutMillis == 0) {
        timeoutMillis = request.integer(at++);
        refuseIf(timeoutMillis <= 0, "FAILOVER timeout must be greater than 0");
      } else if (option.equals("to") && at + 1 < request.size() && to == null) {
        long port = request.integer(at + 1);
        to = new Address(request.text(at), port == (int) port ? (int) port : -1);
        at += 2;
      } else if (option.equals("force") && !forced) {
        forced = true;
      } else {
        throw CommandException.syntax();
      }
    }
    refuseIf(isActive(), "FAILOVER already in progress.");
    refuseIf(replication.isReplica(), "FAILOVER is not valid when server is a replica.");
    refuseIf(replication.replicas.all().isEmpty(), "FAILOVER requires connected replicas.");
    refuseIf(
        forced && (timeoutMillis == 0 || to == null),
        "FAILOVER with force option requires both a timeout and target HOST and IP.");
    target = to;
    if (to != null) {
      refuseIf(candidates().findAny().isEmpty(), "FAILOVER target HOST and PORT is not a replica.");
      refuseIf(
          candidates().noneMatch(ReplicaLink::isOnline), "FAILOVER target replica is not online.");
    }
    force = forced;
    deadlineMillis =
        timeoutMillis == 0
            ? Long.MAX_VALUE
            : replication.loop.nowMillis() + Math.min(timeoutMillis, Long.MAX_VALUE / 2);
    state = State.WAITING_FOR_SYNC;
    replication.acknowledgements.ask();
    replication.acknowledgements.observe(review);
    pause.hold();
  }

  private static void refuseIf(boolean refused, String why) {
    if (refused) {
      throw new CommandException("ERR " + why);
    }
  }

  private Stream<ReplicaLink> candidates() {
    return replication.replicas.all().stream()
        .filter(link -> link.address.port() > 0 && (target == null || link.address.equals(target)));
  }

  void review() {
    if (state != State.WAITING_FOR_SYNC) {
      return;
    }
    Optional<ReplicaLink> level =
        candidates()
            .filter(link -> link.acknowledged() == replication.history.offset())
            .findFirst();
    if (level.isPresent()) {
      handTo(level.get().address);
    } else if (replication.loop.nowMillis() >= deadlineMillis) {
      if (force) {
        handTo(Objects.requireNonNull(target));
      } else {
        abort("no replica caught up in time");
      }
    }
  }

  private void handTo(Address successor) {
    state = State.FAILOVER_IN_PROGRESS;
    replication.follow(successor);
  }

  /** The master that this server follows has accepted its PSYNC. */
  void accepted() {
    if (isInProgress()) {
      end();
    }
  }

  /** The link to the master that this server follows has failed. */
  void refused(String cause) {
    if (isInProgress()) {
      abort(cause);
    }
  }

  private void abort(String cause) {
    replication.log.write(Level.WARNING, "FAILOVER has ended without a new master: " + cause);
    replication.lead();
    end();
  }

  private void end() {
    state = State.NO_FAILOVER;
    replication.acknowledgements.forget(review);
    pause.release();
  }
}
