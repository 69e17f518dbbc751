package dev.picket.failover;

import dev.picket.monitor.Configuration;
import dev.picket.monitor.EventType;
import dev.picket.monitor.History;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Makes this sentinel the driver of one master's failover: connections first, then the vote where
 * one is due, then the commit, then a {@link Turn}. It works on one failover at a time.
 */
final class Driver {
  private static final int MAX_OPERATOR_RETRIES = 4;

  /** How a bid ended. */
  enum Outcome {
    /** Nothing was committed and no server was changed. */
    NOT_STARTED,
    NOT_ELECTED,
    BROKEN_OFF,
    ABORTED,
    COMPLETED
  }

  /** What to start, decided from fresh readings. */
  record Plan(Attempt.Kind kind, @Nullable Address favourite) {}

  private final Watch watch;
  private final Standing standing;
  private final LocalJournal local;
  private final Votes votes;
  private final Consumer<CrashPoint> crashPoints;
  private final Consumer<Outcome> onOutcome;
  private @Nullable Bid bid;
  private @Nullable Turn turn;

  Driver(
      Watch watch,
      Standing standing,
      LocalJournal local,
      Votes votes,
      Consumer<CrashPoint> crashPoints,
      Consumer<Outcome> onOutcome) {
    this.watch = watch;
    this.standing = standing;
    this.local = local;
    this.votes = votes;
    this.crashPoints = crashPoints;
    this.onOutcome = onOutcome;
  }

  /** Begins a bid, ending any work in hand. The caller opens its links and goes on from there. */
  Bid bid(Journal journal, boolean byOperator) {
    stop();
    bid = new Bid(journal, byOperator);
    return bid;
  }

  /** Takes over the journal's unfinished failover, or gives it up if the deadline has passed. */
  void takeOver(Journal journal, MasterRecord record, Attempt unfinished, long deadline) {
    record.servers().forEach(watch::discover);
    Bid takeover = bid(journal, false);
    Attempt next = unfinished.takenOverBy(watch.context().myId());
    takeover.links.open(
        server -> Limits.opening(watch, server),
        () ->
            takeover.commit(
                next, deadline, () -> true, () -> takeover.withdraw(Outcome.NOT_STARTED)));
  }

  void review() {
    if (turn != null) {
      turn.review();
    } else if (bid != null) {
      bid.links.recheck();
    }
  }

  /** Leaves the servers in working order, if that can be done without waiting, and says how. */
  Optional<String> abandon() {
    return turn == null ? Optional.empty() : turn.abandon();
  }

  /** Drops the work in hand without a word, leaving it in the journal. */
  void stop() {
    if (bid != null) {
      bid.links.close();
    }
    bid = null;
    turn = null;
  }

  boolean isBusy() {
    return bid != null;
  }

  /** Whether the work in hand has yet to announce a new master. */
  boolean isFailingOver() {
    return bid != null && !bid.isRepointing();
  }

  /** Like {@link #isFailingOver}, but a mere look at whether one could start does not count. */
  boolean isDriving() {
    return bid != null && !bid.isRepointing() && (turn != null || bid.byOperator);
  }

  /** The data is safe on the replica that held most. Now priority can have its way. */
  private void switchOverTo(Address favourite, boolean byOperator) {
    if (byOperator || standing.canCommit() || standing.voteSuffices()) {
      Bid next = bid(standing.canCommit() ? standing.log() : local, byOperator);
      next.links.open(
          server -> Limits.opening(watch, server),
          () -> next.start(new Plan(Attempt.Kind.SWITCHOVER, favourite), () -> true));
    }
  }

  FailoverStatus status() {
    if (bid == null || (turn == null && !bid.byOperator)) {
      return FailoverStatus.IDLE;
    }
    if (turn == null) {
      return new FailoverStatus("wait_start", true, Map.of());
    }
    // Some clients shun a master that is flagged, so the flag goes when the new one is named.
    String state =
        switch (turn.attempt().phase()) {
          case STARTED -> "select_slave";
          case PROMOTING -> "wait_promotion";
          case REPOINTING -> "reconf_slaves";
        };
    boolean named = watch.configEpoch() >= turn.attempt().epoch();
    return new FailoverStatus(named ? null : state, bid.byOperator && !named, turn.replicaFlags);
  }

  /** One try at becoming the driver. It holds only while the record stays as it was found. */
  final class Bid {
    final DriverLinks links = new DriverLinks(watch, watch.replicas());
    final Survey survey = new Survey(watch, links);
    private final boolean byOperator;
    private final Configuration configuration = watch.latest();
    private Journal journal;
    private @Nullable MasterRecord found;
    private boolean triedTheLogTwice;
    private int timesOvertaken;

    private Bid(Journal journal, boolean byOperator) {
      this.journal = journal;
      this.byOperator = byOperator;
      this.found = journal.record();
    }

    /** For an operator: waits out an election, then settles on the log or on doing without. */
    void chooseJournal(Runnable then) {
      links.await(
          () -> standing.canCommit() || !standing.expectsLeader(),
          Records.LEADERLESS_PATIENCE_MILLIS,
          () -> {
            journal = standing.canCommit() ? standing.log() : local;
            found = journal.record();
            Attempt other = journal.attempt();
            if (other != null && !other.isAnnounced() && !journal.equals(local)) {
              // What the operator wants is under way, perhaps by this bid's own late commit.
              withdraw(Outcome.NOT_STARTED);
            } else {
              then.run();
            }
          });
    }

    /** The replication history whose writes a failover started now would keep. */
    History history() {
      return survey.history(found == null ? null : found.knownHistory());
    }

    /** Starts a new failover, provided that its reason still holds at the commit. */
    void start(Plan plan, BooleanSupplier stillDue) {
      if (!isCurrent() || !stillDue.getAsBoolean()) {
        withdraw(Outcome.NOT_STARTED);
        return;
      }
      long epoch = votes.stand(found == null ? 0 : found.lastEpoch());
      Attempt attempt =
          new Attempt(
              epoch,
              plan.kind(),
              Attempt.Phase.STARTED,
              watch.context().myId(),
              0,
              links.master().address(),
              history(),
              plan.favourite(),
              null,
              List.of(),
              Story.begin(watch, epoch));
      boolean logged = !journal.equals(local);
      if (byOperator && !logged) {
        // The way out of a disaster does not wait for a disk.
        watch.context().output().save(saved -> {});
        commitStart(attempt, stillDue, () -> withdraw(Outcome.NOT_STARTED));
      } else if (byOperator) {
        commitStart(attempt, stillDue, () -> startAgain(plan));
      } else if (logged && standing.logSuffices()) {
        commitStart(
            attempt,
            () -> stillDue.getAsBoolean() && standing.logSuffices(),
            () -> withdraw(Outcome.NOT_ELECTED));
      } else {
        votes.campaign(
            epoch,
            () -> isCurrent() && stillDue.getAsBoolean(),
            won -> {
              if (won) {
                commitStart(attempt, stillDue, () -> withdraw(Outcome.NOT_ELECTED));
              } else {
                withdraw(Outcome.NOT_ELECTED);
              }
            });
      }
    }

    /** The first silence may have been a change of leader. After a second, the log is left out. */
    private void startAgain(Plan plan) {
      if (triedTheLogTwice || !standing.expectsLeader()) {
        journal = local;
        found = local.record();
        start(plan, () -> true);
      } else {
        triedTheLogTwice = true;
        links.sleep(
            Limits.driverSilence(watch), () -> chooseJournal(() -> start(plan, () -> true)));
      }
    }

    private void commitStart(Attempt attempt, BooleanSupplier stillDue, Runnable onNoMajority) {
      long deadline = watch.context().now() + watch.settings().failoverTimeoutMillis;
      commit(attempt, deadline, stillDue, onNoMajority);
    }

    private void commit(
        Attempt attempt, long deadline, BooleanSupplier stillDue, Runnable onNoMajority) {
      Predicate<MasterRecord> expectation =
          record -> isCurrent() && isAsFound(record) && stillDue.getAsBoolean();
      journal.update(
          expectation,
          record -> record.withAttempt(attempt),
          result -> {
            if (links.isClosed()) {
              return;
            }
            switch (result) {
              case WRITTEN -> drive(attempt, deadline);
              case UNKNOWN -> onNoMajority.run();
              case OVERTAKEN -> overtaken(attempt);
            }
          });
    }

    /**
     * An operator has been told OK, and the record may only have moved as its watchers gathered.
     */
    private void overtaken(Attempt attempt) {
      if (byOperator && isCurrent() && ++timesOvertaken <= MAX_OPERATOR_RETRIES) {
        Plan plan = new Plan(attempt.kind(), attempt.favourite());
        links.sleep(
            Limits.backOff(timesOvertaken, Limits.step(watch)),
            () -> chooseJournal(() -> start(plan, () -> true)));
      } else {
        withdraw(attempt.turn() == 0 ? Outcome.NOT_ELECTED : Outcome.NOT_STARTED);
      }
    }

    /** Whether the master is still the one that the bid began with. */
    boolean isCurrent() {
      return !links.isClosed() && watch.latest().equals(configuration);
    }

    private boolean isAsFound(MasterRecord record) {
      if (found == null || record.lastEpoch() != found.lastEpoch()) {
        return false;
      }
      // A failover that was only repointing may end meanwhile without harm.
      return Objects.equals(record.attempt(), found.attempt())
          || (record.attempt() == null && byOperator && record.configEpoch() == record.lastEpoch());
    }

    private void drive(Attempt attempt, long deadline) {
      if (!isCurrent()) {
        withdraw(Outcome.BROKEN_OFF);
        return;
      }
      if (attempt.turn() > 0) {
        watch.emit(
            EventType.FAILOVER_RESUMED,
            watch.descriptorAt(attempt.from()) + " #epoch " + attempt.epoch());
      }
      boolean contested =
          found == null
              || found.attempt() != null
              || found.lastEpoch() > found.configEpoch()
              || journal.equals(local);
      turn = new Turn(watch, journal, links, attempt, deadline, crashPoints, this::turnEnded);
      turn.run(contested, attempt.isAnnounced() && standing.isAbreast());
    }

    private void turnEnded(Turn.Ending ending) {
      Address favourite =
          ending == Turn.Ending.COMPLETED && turn != null ? turn.favouriteLeftWaiting() : null;
      stop();
      onOutcome.accept(
          switch (ending) {
            case COMPLETED -> Outcome.COMPLETED;
            case ABORTED -> Outcome.ABORTED;
            case BROKEN_OFF -> Outcome.BROKEN_OFF;
          });
      if (favourite != null) {
        switchOverTo(favourite, byOperator);
      }
    }

    void withdraw(Outcome outcome) {
      if (!links.isClosed()) {
        if (outcome == Outcome.NOT_ELECTED) {
          watch.emit(EventType.ABORT_NOT_ELECTED, watch.descriptorAt(links.master().address()));
        }
        stop();
        onOutcome.accept(outcome);
      }
    }

    private boolean isRepointing() {
      Attempt attempt = turn == null ? null : turn.attempt();
      return attempt != null && attempt.isAnnounced();
    }
  }
}
