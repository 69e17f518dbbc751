package dev.picket.failover;

import dev.picket.monitor.EventType;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Server;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Decides, whenever anything about one master changes, whether this sentinel should act. */
final class Steward implements Rush.Entrant {
  private static final long LONGEST_LOOK_AGAIN_MILLIS = 1_000;
  private static final long LONGEST_RETRY_MILLIS = 5_000;
  private static final long SPLIT_VOTE_JITTER_MILLIS = 300;
  private static final long LIST_PATIENCE_MILLIS = 100;
  private static final long LONGEST_RUSH_MILLIS = 10_000;

  final Watch watch;
  final Votes votes;
  final Annals annals;
  final Pausing pausing;
  final long monitoredAtEpoch;
  private final RandomGenerator random;
  private final Records records;
  private final Rush rush;
  private final LogJournal log;
  private final LocalJournal local;
  private final Standing standing;
  private final Driver driver;
  private final Corrections corrections;
  private final Fence fence;
  private final Departures departures;
  private final EpochConflict epochConflict;
  private final Map<Server, String> heldRunIds = new HashMap<>();
  private Server knownMaster;
  private @Nullable Attempt seenAttempt;
  private long attemptChangedAt;
  private long attemptEpoch;
  private long attemptSeenAt;
  private int failures;
  private long notBefore;
  private int responsiveReplicas;
  private String reportedObstacle = "";
  private boolean reviewing;
  private boolean stopped;

  Steward(
      Watch watch,
      SavedMaster saved,
      Records records,
      Rush rush,
      RandomGenerator random,
      Consumer<CrashPoint> crashPoints) {
    this.watch = watch;
    this.random = random;
    this.records = records;
    this.rush = rush;
    this.monitoredAtEpoch = saved.monitoredAtEpoch();
    this.log = new LogJournal(watch, records, random, monitoredAtEpoch);
    this.standing = new Standing(watch, records, log);
    this.annals = new Annals(watch, standing);
    log.carry(annals::unfiledPromotions);
    this.pausing = new Pausing(watch, standing, random);
    this.local = new LocalJournal(watch, annals::endedWithoutMajority);
    this.votes = new Votes(watch, random, saved.leaderEpoch());
    this.driver = new Driver(watch, standing, local, votes, crashPoints, this::bidEnded);
    this.corrections = new Corrections(watch, standing, local);
    this.fence = new Fence(watch);
    this.departures = new Departures(watch);
    this.epochConflict = new EpochConflict(watch, standing);
    this.knownMaster = watch.master();
  }

  @Override
  public void review() {
    if (reviewing || stopped) {
      return;
    }
    reviewing = true;
    try {
      learnFromLog();
      departures.review(records.view());
      noticeChanges();
      driver.review();
      fence.review(log.attempt() != null);
      // An operator's failover may be waiting for this sentinel to be listed in a record.
      if (!driver.isBusy() || log.committed() == null) {
        log.doChores(this::review);
      }
      if (!watch.isSwitching() && !watch.monitor().isTilted()) {
        act();
      }
      if (!driver.isFailingOver()) {
        rush.makeRoom(this);
      }
      pausing.review();
      annals.review();
    } finally {
      reviewing = false;
    }
  }

  private void learnFromLog() {
    MasterRecord committed = log.committed();
    Attempt by = committed == null ? null : committed.latestAttempt();
    if (by != null && by.isAnnounced()) {
      watch.pedigree().promoted(by.epoch(), by.history());
    }
    if (committed != null && log.isNews(committed)) {
      String source = by != null && by.epoch() == committed.configEpoch() ? by.driver() : "";
      watch.adopt(committed.configuration(), watch.peer(source));
    }
    MasterRecord record = log.record();
    if (record != null && record.attempt() == null) {
      votes.settled(record.lastEpoch());
    }
    Attempt attempt = unfinished().attempt();
    if (!Objects.equals(attempt, seenAttempt)) {
      seenAttempt = attempt;
      attemptChangedAt = now();
      if (attempt != null) {
        noticeStep(attempt);
      }
    }
  }

  private void noticeStep(Attempt attempt) {
    if (attempt.epoch() != attemptEpoch) {
      attemptEpoch = attempt.epoch();
      attemptSeenAt = now();
      votes.witness(attempt);
    }
    if (attempt.driver().equals(watch.context().myId())) {
      rush.madeStep(this);
    } else {
      rush.anotherMadeStep();
    }
    Address target = attempt.target();
    if (target != null) {
      watch.pedigree().addMaster(target);
    }
  }

  /** News that could let a failed attempt succeed ends the wait for the next. */
  private void noticeChanges() {
    int responsive = 0;
    for (Server replica : watch.replicas()) {
      responsive += replica.isResponsive() ? 1 : 0;
    }
    if (!knownMaster.equals(watch.master())) {
      knownMaster = watch.master();
      votes.masterSwitched();
      corrections.stop();
      forgetFailures();
    } else if (responsive > responsiveReplicas) {
      notBefore = 0;
    } else if (seenAttempt == null && !watch.master().isDown() && !driver.isBusy()) {
      forgetFailures();
    }
    responsiveReplicas = responsive;
  }

  private void forgetFailures() {
    failures = 0;
    notBefore = 0;
    reportedObstacle = "";
    heldRunIds.clear();
  }

  /** The journal whose unfinished failover comes first. */
  private Journal unfinished() {
    return local.attempt() == null ? log : local;
  }

  private void act() {
    Journal journal = unfinished();
    MasterRecord record = journal.record();
    Attempt attempt = journal.attempt();
    boolean writable = journal.equals(local) || standing.canCommit();
    boolean mayStart =
        (attempt == null || attempt.isAnnounced() || !writable) && !pausing.isPaused();
    if (watch.isAgreedDown() && mayStart && !driver.isFailingOver()) {
      considerFailover();
    } else if (driver.isBusy()) {
      return;
    } else if (record != null && attempt != null && writable) {
      considerTakeover(journal, record, attempt);
    } else if (attempt == null || records.isLongLeaderless()) {
      epochConflict.review();
      corrections.review();
    }
  }

  private void considerFailover() {
    boolean logged = standing.canCommit();
    boolean entitled =
        (logged && standing.logSuffices())
            ? !votes.hasJustVoted()
            : (logged || standing.voteSuffices()) && !votes.isHoldingOff() && votes.couldWin();
    if (!entitled
        || now() < notBefore
        || (logged && neglectedMillis() < standing.waitMillis(""))
        || (failures == 0 && !watch.hasLostData() && !rush.admits(this))) {
      return;
    }
    corrections.stop();
    Driver.Bid bid = driver.bid(logged ? log : local, false);
    bid.links.open(server -> Limits.opening(watch, server), () -> startIfItCouldSucceed(bid));
  }

  /** How long those ahead in line have done nothing about a master that is down. */
  private long neglectedMillis() {
    long idle =
        Math.min(
            watch.agreedDownMillis(),
            now() - Math.max(attemptChangedAt, records.leaderChangedAt()));
    // They may be working through other masters. That is no excuse for ever, nor while replicas are
    // about to copy an empty master.
    boolean excused = idle <= LONGEST_RUSH_MILLIS && !watch.hasLostData();
    return excused ? Math.min(idle, rush.quietMillis()) : idle;
  }

  private void startIfItCouldSucceed(Driver.Bid bid) {
    Survey survey = bid.survey;
    if (!bid.isCurrent() || survey.masterObjects()) {
      bid.withdraw(Driver.Outcome.NOT_STARTED);
      return;
    }
    boolean lostData = survey.masterLostData();
    Selection selection = survey.select(bid.history());
    Optional<String> obstacle = survey.obstacle(selection, lostData);
    // Even with nobody to promote, there may be data to shield or a frozen master to restore.
    if (obstacle.isEmpty()
        || survey.masterIsFrozen()
        || survey.isHandedOver()
        || survey.masterIsLastResort()
        || (lostData && hasExposedReplica(bid))) {
      Attempt.Kind kind = lostData ? Attempt.Kind.MASTER_LOST_DATA : Attempt.Kind.MASTER_DOWN;
      bid.start(
          new Driver.Plan(kind, null),
          () -> watch.isAgreedDown() && !watch.monitor().isTilted() && !pausing.isPaused());
      return;
    }
    String report = obstacle.get() + selection.ineligible();
    if (!report.equals(reportedObstacle)) {
      reportedObstacle = report;
      survey.explain(selection.ineligible());
      watch.emit(EventType.ABORT_NO_GOOD_REPLICA, watch.master().descriptor());
      watch
          .context()
          .log()
          .write(Level.WARNING, "Cannot fail '" + watch.name() + "' over yet: " + obstacle.get());
    }
    bid.withdraw(Driver.Outcome.NOT_STARTED);
  }

  /** A replica that was held and follows the master again was released by an operator. */
  private boolean hasExposedReplica(Driver.Bid bid) {
    boolean exposed = false;
    for (DriverLink link : bid.links.replicas()) {
      ServerInfo info = link.info();
      if (info != null && info.isFrozen()) {
        heldRunIds.put(link.server(), info.runId());
      } else if (info != null && info.keys() > 0 && !info.isMaster()) {
        exposed |= !info.runId().equals(heldRunIds.get(link.server()));
      }
    }
    return exposed;
  }

  private void considerTakeover(Journal journal, MasterRecord record, Attempt attempt) {
    boolean own = attempt.driver().equals(watch.context().myId());
    Peer predecessor = watch.peer(attempt.driver());
    long lastSign = Math.max(attemptChangedAt, predecessor == null ? 0 : predecessor.drivingAt());
    // Two watchers that cannot hear each other must not snatch the work back and forth for ever.
    long patience = Limits.driverSilence(watch) << Math.min(attempt.turn() / 2, 3);
    boolean dead = predecessor != null && predecessor.link().isRefused();
    boolean abandoned =
        own || now() - lastSign >= (dead ? 0 : patience) + standing.waitMillis(attempt.driver());
    boolean inReach = responsiveReplicas > 0 || watch.master().isResponsive();
    if (abandoned && inReach && now() >= notBefore) {
      // A vote in a later epoch means that somebody may be at work outside the log.
      boolean outvoted = !attempt.isAnnounced() && votes.leaderEpoch() > attempt.epoch();
      long deadline = outvoted ? 0 : attemptSeenAt + watch.settings().failoverTimeoutMillis;
      corrections.stop();
      driver.takeOver(journal, record, attempt, deadline);
    }
  }

  private void bidEnded(Driver.Outcome outcome) {
    notBefore =
        now()
            + switch (outcome) {
              case COMPLETED -> 0;
              case NOT_STARTED, BROKEN_OFF -> Limits.backOff(failures++, LONGEST_LOOK_AGAIN_MILLIS);
              // An attempt disconnects clients, so one that keeps failing is made ever more rarely.
              case ABORTED -> Limits.backOff(failures++, watch.settings().failoverTimeoutMillis);
              case NOT_ELECTED ->
                  Limits.backOff(failures++, LONGEST_RETRY_MILLIS)
                      + random.nextLong(SPLIT_VOTE_JITTER_MILLIS);
            };
  }

  /** The master is asked for its replicas first, since one may have attached a moment ago. */
  void request(FailoverRequest request, FailoverRequest.Answer answer) {
    watch
        .master()
        .afterFreshInfo(
            LIST_PATIENCE_MILLIS,
            () -> {
              if (stopped) {
                answer.refused("ERR The master was removed or reset meanwhile");
              } else {
                watch.leads().listHints();
                begin(request, answer);
              }
            });
  }

  private void begin(FailoverRequest request, FailoverRequest.Answer answer) {
    boolean logged = standing.canCommit();
    Attempt attempt = logged ? log.attempt() : null;
    boolean inProgress =
        driver.isDriving() || watch.isSwitching() || (attempt != null && !attempt.isAnnounced());
    String objection =
        inProgress
            ? "INPROG Failover already in progress"
            : OperatorFailover.objection(watch, request);
    if (objection != null) {
      answer.refused(objection);
      return;
    }
    watch
        .context()
        .log()
        .write(Level.WARNING, "Executing user requested FAILOVER of '" + watch.name() + "'");
    corrections.stop();
    new OperatorFailover(watch, driver.bid(logged ? log : local, true), request, answer).run();
  }

  Optional<FailoverEntry> underWay() {
    Journal journal = unfinished();
    return Annals.entryOf(journal.attempt(), false, journal.equals(local));
  }

  /** Whether whatever this master needs is first another sentinel's business. */
  boolean standsBack() {
    return !driver.isBusy() && standing.canCommit() && standing.waitMillis("") > 0;
  }

  FailoverStatus status() {
    return driver.status();
  }

  void monitoredAfresh() {
    log.disownListings();
  }

  /** Stops for good, and there may be no other watcher to finish what is in hand. */
  void resign() {
    Attempt attempt = unfinished().attempt();
    if (attempt != null && attempt.driver().equals(watch.context().myId())) {
      String outcome =
          driver.abandon().orElse("unless another sentinel finishes it, check the servers' roles");
      watch
          .context()
          .log()
          .write(
              Level.WARNING, "'" + watch.name() + "' was removed during its failover: " + outcome);
    }
    stop();
  }

  void stop() {
    stopped = true;
    rush.forget(this);
    driver.stop();
    corrections.stop();
    fence.stop();
  }

  private long now() {
    return watch.context().now();
  }
}
