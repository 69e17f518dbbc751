package dev.picket.failover;

import dev.picket.monitor.Configuration;
import dev.picket.monitor.EventType;
import dev.picket.monitor.History;
import dev.picket.monitor.Report;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One driver's turn at a failover, from the commit that made it the driver until the failover ends
 * or the turn breaks off. It uses only connections opened before that commit, and every further
 * commit requires the record still to name this turn. Whatever goes wrong, breaking off is safe:
 * the next turn, here or elsewhere, looks at the servers afresh.
 */
final class Turn {
  enum Ending {
    COMPLETED,
    /** Given up, and undone as far as possible. */
    ABORTED,
    /** Left unfinished in the journal. */
    BROKEN_OFF
  }

  final Watch watch;
  final DriverLinks links;
  final Survey survey;

  /** For replies: stock's flag for each replica that has a part in the failover. */
  final Map<Address, String> replicaFlags = new HashMap<>();

  private final Journal journal;
  private final Consumer<CrashPoint> crashPoints;
  private final Consumer<Ending> onEnd;
  private final long deadline;

  /** When the failover began, on this sentinel's monotonic clock. */
  private final long origin;

  private Attempt attempt;
  private long reportedAt;
  private boolean committing;
  private boolean paused;
  private boolean promoting;
  private boolean repointing;
  private boolean leftToCorrections;

  /** Once the announcement is proposed it may be committed, so nothing may be undone. */
  private boolean pastReturn;

  Turn(
      Watch watch,
      Journal journal,
      DriverLinks links,
      Attempt attempt,
      long deadline,
      Consumer<CrashPoint> crashPoints,
      Consumer<Ending> onEnd) {
    this.watch = watch;
    this.journal = journal;
    this.links = links;
    this.survey = new Survey(watch, links);
    this.attempt = attempt;
    this.deadline = deadline;
    this.crashPoints = crashPoints;
    this.onEnd = onEnd;
    this.reportedAt = watch.context().now();
    this.pastReturn = attempt.isAnnounced();
    // An earlier driver's clock may differ, but the steps must keep their order.
    long age = watch.context().loop().wallMillis() - story().startedAt();
    this.origin = reportedAt - Math.max(age, story().lastStepMillis());
  }

  /**
   * Starts the work.
   *
   * @param contested whether an earlier driver's commands may still be on their way
   * @param abreast for an announced failover, whether a later one outside the log would be known
   */
  void run(boolean contested, boolean abreast) {
    if (attempt.turn() == 0) {
      emit(EventType.ELECTED_LEADER);
      reach(CrashPoint.AFTER_ELECTION);
      emit(EventType.STATE_SELECT_REPLICA);
    }
    // A planned switchover disturbs no client before it has to.
    if (attempt.kind() == Attempt.Kind.SWITCHOVER && !contested) {
      proceed(abreast);
      return;
    }
    for (DriverLink link : links.all()) {
      // An announced master has confirmed the last command that anyone had for it, and has clients.
      if (!attempt.isAnnounced() || !link.equals(links.master())) {
        link.killPredecessors();
      }
      link.read();
    }
    afterReplies(links.all(), () -> proceed(abreast));
  }

  private void proceed(boolean abreast) {
    if (attempt.isAnnounced() && !(abreast && survey.masterIsWell())) {
      // It may have been replaced outside this record. Corrections wait until that is clear.
      leftToCorrections = true;
      complete(links.replicas().stream().map(DriverLink::address).toList());
    } else if (attempt.isAnnounced()) {
      repoint();
    } else if (millisLeft() <= 0) {
      abort(EventType.ABORT_REPLICA_TIMEOUT, "it took longer than failover-timeout");
    } else if (attempt.kind() == Attempt.Kind.SWITCHOVER && !survey.masterIsFrozen()) {
      new Switchover(this).run();
    } else if (attempt.kind().isAutomatic() && attempt.turn() > 0 && survey.masterObjects()) {
      abort(EventType.ABORTED, "the master is back");
    } else {
      new Failover(this).run();
    }
  }

  /** Waits for the links to answer. If one was killed, its server deserves a new connection. */
  void afterReplies(List<DriverLink> asked, Runnable then) {
    links.awaitReplies(asked, () -> unlessLost(asked, then));
  }

  /** The same, with a reading of the master that is newer than the replies, if it has returned. */
  void afterRepliesAndMaster(List<DriverLink> asked, Runnable then) {
    links.awaitReplies(asked, () -> links.awaitReturnedMaster(() -> unlessLost(asked, then)));
  }

  private void unlessLost(List<DriverLink> asked, Runnable then) {
    if (asked.stream().anyMatch(DriverLink::isLost) && millisLeft() > 0) {
      breakOff("a connection was lost");
    } else {
      then.run();
    }
  }

  /** Commits the choice. From then on the target may be promoted, and no other in this epoch. */
  void choose(Selection selection, Selection.Candidate chosen, Address favourite, Runnable then) {
    Reasons reasons = Reasons.of(links, selection, chosen, evidentLoss(chosen));
    commit(
        attempt
            .promoting(chosen.address(), favourite, selection.passedOverFor(chosen))
            .telling(story().chosen(elapsedMillis(), reasons)),
        record -> record,
        then);
  }

  /** The loss where the master's own state tells it, and not the replicas' offsets. */
  private FailoverEntry.@Nullable Loss evidentLoss(Selection.Candidate chosen) {
    if (survey.isHandedOverTo(chosen.address())) {
      boolean carriesOn = watch.pedigree().includes(chosen.info().history());
      return carriesOn ? FailoverEntry.Loss.NONE : FailoverEntry.Loss.UNKNOWN;
    }
    boolean hasFinalOffset =
        survey.masterIsFrozen()
            || (attempt.kind() == Attempt.Kind.SWITCHOVER && survey.masterIsWell());
    return hasFinalOffset ? FailoverEntry.Loss.NONE : null;
  }

  /** Promotes the chosen replica, and announces it once the server has confirmed. */
  void promote(DriverLink target) {
    promoting = true;
    replicaFlags.put(target.address(), "promoted");
    target.promote();
    target.read();
    emit(EventType.SELECTED_REPLICA, target);
    emit(EventType.STATE_SEND_PROMOTION, target);
    emit(EventType.STATE_WAIT_PROMOTION, target);
    survey.explain(attempt.passedOver());
    links.awaitReplies(List.of(target), () -> awaitSlowPromotion(target));
  }

  /** Saving its new role can take a server with a slow disk a while. */
  private void awaitSlowPromotion(DriverLink target) {
    links.await(
        () -> target.isSettled() || target.server().isDown(),
        Math.max(0, millisLeft()),
        () -> confirm(target));
  }

  private void confirm(DriverLink target) {
    ServerInfo info = target.info();
    if (info != null && info.isMaster()) {
      emit(EventType.PROMOTED_REPLICA, target);
      reach(CrashPoint.AFTER_PROMOTION);
      announce(target, info.history());
    } else if (target.isLost()) {
      breakOff("the connection to the chosen replica was lost");
    } else {
      String refusal = target.refusal();
      abort(
          EventType.ABORT_REPLICA_TIMEOUT,
          target.address() + (refusal == null ? " did not confirm" : " refused: " + refusal));
    }
  }

  private void announce(DriverLink target, History history) {
    pastReturn = true;
    watch.announcing(attempt.epoch());
    Configuration next = new Configuration(target.address(), attempt.epoch());
    List<Address> others =
        links.all().stream().filter(link -> !link.equals(target)).map(DriverLink::address).toList();
    commit(
        attempt.announced(history).telling(story().announced(elapsedMillis())),
        record -> record.withConfiguration(next).withOwed(others),
        () -> {
          emit(EventType.STATE_RECONF_REPLICAS);
          replicaFlags.clear();
          watch.adopt(next, null);
          watch.greet();
          repoint();
        });
  }

  private void repoint() {
    repointing = true;
    new Repointing(this).run();
  }

  /** Ends a failover that was announced. The given servers still need correcting. */
  void complete(List<Address> unfinished) {
    Attempt ended = attempt.telling(story().completed(elapsedMillis()));
    write(
        record -> record.withAttempt(ended).withoutAttempt().withOwed(unfinished),
        () -> {
          emit(EventType.FAILOVER_END);
          end(Ending.COMPLETED);
        });
  }

  void abort(EventType event, String reason) {
    List<FailoverEntry.Replica> unfit = Reasons.unfit(links, survey.select(attempt.history()));
    Attempt ended = attempt.telling(story().aborted(elapsedMillis(), reason, unfit));
    List<Address> strays = Rollback.run(attempt, survey, paused);
    if (event == EventType.ABORTED) {
      watch.emit(event, watch.descriptorAt(attempt.from()) + " #" + reason);
    } else {
      emit(event);
      log("Giving up the failover of '" + watch.name() + "': " + reason);
    }
    write(
        record -> record.withAttempt(ended).withoutAttempt().alsoOwing(strays),
        () -> end(Ending.ABORTED));
  }

  void pauseMaster(Consumer<String> onRefusal) {
    paused = true;
    links.master().pause(Limits.pause(watch), onRefusal);
  }

  /** Ends the turn and leaves the failover to the next. */
  void breakOff(String reason) {
    if (!links.isClosed()) {
      log("Leaving the failover of '" + watch.name() + "' unfinished: " + reason);
      end(Ending.BROKEN_OFF);
    }
  }

  /** Sends the commands that cannot be left to a successor, since none may come. */
  Optional<String> abandon() {
    if (!promoting && !pastReturn) {
      Rollback.run(attempt, survey, paused);
      return Optional.of("it was undone");
    }
    DriverLink target = links.to(attempt.target());
    // A new master whose connection is gone may be back without its data.
    if (!repointing || target == null || !target.isOpen()) {
      return Optional.empty();
    }
    links.all().stream()
        .filter(link -> link.isOpen() && !link.equals(target))
        .forEach(link -> link.follow(target.address()));
    return Optional.of("the other servers were told to follow " + target.address());
  }

  /** Keeps waits, peers and the turn itself in step with what is seen. */
  void review() {
    boolean replaced = watch.latest().epoch() > attempt.epoch();
    // While a commit is out, its result tells; the record may already show it.
    boolean overtaken =
        !committing
            && (!attempt.isSameTurn(journal.attempt())
                || (!attempt.isAnnounced() && watch.isSwitching()));
    if (replaced || overtaken) {
      breakOff("another sentinel has taken over");
      return;
    }
    if (watch.context().now() - reportedAt >= Limits.driverSilence(watch) / 3) {
      reportedAt = watch.context().now();
      watch.report(Report.News.DRIVING);
    }
    links.recheck();
  }

  private void commit(Attempt next, UnaryOperator<MasterRecord> change, Runnable then) {
    write(
        record -> change.apply(record).withAttempt(next),
        () -> {
          attempt = next;
          then.run();
        });
  }

  private void write(UnaryOperator<MasterRecord> change, Runnable then) {
    committing = true;
    journal.update(
        record -> !links.isClosed() && attempt.isSameTurn(record.attempt()),
        change,
        result -> {
          committing = false;
          if (links.isClosed()) {
            return;
          }
          switch (result) {
            case WRITTEN -> then.run();
            case OVERTAKEN -> breakOff("another sentinel has taken over");
            case UNKNOWN -> {
              // There may be no successor for a long time, and the master may be well.
              if (!pastReturn) {
                Rollback.run(attempt, survey, paused);
              }
              breakOff("no majority answers");
            }
          }
        });
  }

  private void end(Ending ending) {
    links.close();
    onEnd.accept(ending);
  }

  private void reach(CrashPoint point) {
    if (attempt.turn() == 0) {
      crashPoints.accept(point);
    }
  }

  /** As on stock, a failover's events name the master that it replaces. */
  void emit(EventType type) {
    watch.emit(type, watch.descriptorAt(attempt.from()));
  }

  void emit(EventType type, DriverLink replica) {
    watch.emit(type, replica.server().descriptorUnder(attempt.from()));
  }

  private void log(String text) {
    watch.context().log().write(Level.WARNING, text);
  }

  Attempt attempt() {
    return attempt;
  }

  private Story story() {
    return Objects.requireNonNullElseGet(
        attempt.story(), () -> Story.begin(watch, attempt.epoch()));
  }

  private long elapsedMillis() {
    return watch.context().now() - origin;
  }

  long millisLeft() {
    return deadline - watch.context().now();
  }

  /** The replica that should be master in place of the one that was promoted, if any. */
  @Nullable Address favouriteLeftWaiting() {
    Address favourite = attempt.favourite();
    return favourite == null || leftToCorrections || watch.isMaster(favourite) ? null : favourite;
  }
}
