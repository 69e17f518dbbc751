package dev.picket.failover;

import dev.picket.monitor.EventType;
import dev.picket.monitor.Server;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Turns an operator's request into a failover, or a refusal, from what the servers say now. */
final class OperatorFailover {
  private static final String NO_GOOD_REPLICA = "NOGOODSLAVE No suitable replica to promote";

  /** Clients give up on a reply after a second or two, and a silent master may take longer. */
  private static final long ANSWER_WITHIN_MILLIS = 800;

  private final Watch watch;
  private final Driver.Bid bid;
  private final FailoverRequest request;
  private FailoverRequest.@Nullable Answer answer;
  private @Nullable String pauseRefusal;

  OperatorFailover(
      Watch watch, Driver.Bid bid, FailoverRequest request, FailoverRequest.Answer answer) {
    this.watch = watch;
    this.bid = bid;
    this.request = request;
    this.answer = answer;
  }

  void run() {
    watch.context().loop().after(ANSWER_WITHIN_MILLIS, this::accept);
    bid.chooseJournal(this::look);
  }

  private void look() {
    boolean needsMaster = request.mode() != FailoverRequest.Mode.FORCE;
    bid.links.open(
        this::patience,
        () -> {
          DriverLink master = bid.links.master();
          if (needsMaster) {
            // A pause of no time shows whether pausing is allowed, and stops nobody.
            master.pause(0, words -> pauseRefusal = words);
          }
          bid.links.awaitReplies(List.of(master), this::decide);
        });
  }

  private long patience(Server server) {
    if (!server.isMaster()) {
      return Limits.opening(watch, server);
    }
    return switch (request.mode()) {
      case PLAIN -> Limits.masterReach(watch);
      // Its refusal has to come before the answer is due.
      case COORDINATED -> ANSWER_WITHIN_MILLIS * 3 / 4;
      case FORCE -> Limits.opening(watch, server);
    };
  }

  private void decide() {
    Selection selection = bid.survey.select(bid.history());
    Optional<Selection.Candidate> target = target(selection);
    String obstacle = obstacleToCoordination();
    if (target.isEmpty()) {
      bid.survey.explain(selection.ineligible());
      refuse(NO_GOOD_REPLICA);
    } else if (request.mode() == FailoverRequest.Mode.FORCE) {
      start(Attempt.Kind.FORCED, request.target() == null ? null : target.get().address());
    } else if (obstacle == null) {
      start(Attempt.Kind.SWITCHOVER, target.get().address());
    } else if (request.mode() == FailoverRequest.Mode.COORDINATED) {
      refuse("ERR A coordinated failover is not possible: " + obstacle);
    } else {
      watch.emit(EventType.FAILOVER_UNCOORDINATED, watch.master().descriptor() + " #" + obstacle);
      boolean prioritiesDiffer =
          selection.ranked().stream().map(one -> one.info().priority()).distinct().count() > 1;
      if (pauseRefusal != null && (request.target() != null || prioritiesDiffer)) {
        // Without pauses no switchover can follow, so the operator's choice is promoted directly.
        start(Attempt.Kind.FORCED, target.get().address());
      } else {
        start(Attempt.Kind.UNCOORDINATED, request.target() == null ? null : target.get().address());
      }
    }
  }

  private Optional<Selection.Candidate> target(Selection selection) {
    if (request.target() != null) {
      return selection.eligible(bid.survey.addressOf(request.target()));
    }
    // A replica that has lost its link cannot catch up, however good its priority.
    List<Selection.Candidate> linked =
        selection.ranked().stream().filter(candidate -> candidate.info().linkUp()).toList();
    return new Selection(linked, List.of()).favourite().or(selection::favourite);
  }

  private @Nullable String obstacleToCoordination() {
    if (!bid.survey.masterIsWell()) {
      return "the master cannot be reached, or is not fit to take part";
    }
    return pauseRefusal == null ? null : "the master refuses CLIENT PAUSE: " + pauseRefusal;
  }

  private void start(Attempt.Kind kind, @Nullable Address favourite) {
    accept();
    bid.start(new Driver.Plan(kind, favourite), () -> true);
  }

  private void accept() {
    if (answer != null) {
      answer.accepted();
      answer = null;
    }
  }

  private void refuse(String error) {
    if (answer == null) {
      watch.emit(EventType.ABORTED, watch.master().descriptor() + " #" + error);
    } else {
      answer.refused(error);
      answer = null;
    }
    bid.withdraw(Driver.Outcome.NOT_STARTED);
  }

  /** Why the request cannot even be tried, if it cannot. */
  static @Nullable String objection(Watch watch, FailoverRequest request) {
    Address target = request.target();
    if (target == null) {
      return watch.replicas().isEmpty() ? NO_GOOD_REPLICA : null;
    }
    Server server = watch.server(target);
    if (server == null) {
      return "ERR " + target + " is not a known replica of this master";
    }
    return server.isMaster() ? "ERR " + target + " is already the master" : null;
  }
}
