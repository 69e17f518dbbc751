package dev.picket.failover;

import dev.picket.election.SharedLog;
import dev.picket.election.vote.Ballot;
import dev.picket.monitor.Configuration;
import dev.picket.monitor.Context;
import dev.picket.monitor.EventType;
import dev.picket.monitor.Hello;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Monitor;
import dev.picket.monitor.Server;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/**
 * A sentinel's decisions, whole: what it sees ({@link #monitor}) and what it does about it. It has
 * no socket, clock or thread of its own, and is called on the event loop only.
 */
public final class Supervisor {
  private static final long SWEEP_MILLIS = 1_000;

  private final Context context;
  private final Monitor monitor;
  private final Records records;
  private final Rush rush;
  private final RandomGenerator random;
  private final Consumer<CrashPoint> crashPoints;
  private final Map<String, Steward> stewards = new LinkedHashMap<>();
  private boolean running;

  /** The crash points are reported as a failover passes them. */
  public Supervisor(
      Context context,
      long currentEpoch,
      SharedLog log,
      RandomGenerator random,
      Consumer<CrashPoint> crashPoints) {
    this.context = context;
    this.monitor = new Monitor(context, currentEpoch);
    this.records = new Records(context, log);
    this.rush = new Rush(context.loop());
    this.random = random;
    this.crashPoints = crashPoints;
  }

  /** Starts watching the saved masters, with a {@code +monitor} event for each. */
  public void start(List<SavedMaster> masters) {
    running = true;
    monitor.askWhoActsFirst(watch -> steward(watch).standsBack());
    masters.forEach(master -> emitMonitor(watch(master)));
    records.follow(
        name -> {
          Steward steward = stewards.get(name);
          if (steward != null) {
            steward.review();
          }
        },
        () -> stewards.values().forEach(Steward::review));
    monitor.start();
    sweep();
  }

  /** Stops all work. A failover in hand stays in the log for a successor. */
  public void stop() {
    running = false;
    stewards.values().forEach(Steward::stop);
    monitor.stop();
  }

  private void sweep() {
    if (running) {
      context.loop().onBeat(SWEEP_MILLIS, this::sweep);
      records.strikeOffLeavers(stewards::containsKey);
      records.dropOrphanedHistories();
    }
  }

  public Monitor monitor() {
    return monitor;
  }

  /** {@code SENTINEL MONITOR}, for a name not in use. The caller saves. */
  public Watch add(String name, Address address, MasterSettings settings) {
    long epoch = monitor.currentEpoch();
    for (Records.Entry entry : records.named(name)) {
      epoch = Math.max(epoch, entry.record().lastEpoch());
    }
    Watch watch = watch(new SavedMaster(name, address, settings, 0, 0, epoch, List.of(), Map.of()));
    steward(watch).monitoredAfresh();
    emitMonitor(watch);
    return watch;
  }

  /** Goes on under another id, and tells the peers. The caller saves. */
  public void takeId(String id) {
    context.settings().myId = id;
    for (Steward steward : stewards.values()) {
      steward.votes.idChanged();
      steward.watch.greet();
    }
  }

  /** {@code SENTINEL REMOVE}. The caller saves. */
  public void remove(Watch watch) {
    watch.emit(EventType.UNMONITOR, watch.master().descriptor());
    steward(watch).resign();
    stewards.remove(watch.name());
    monitor.unwatch(watch);
  }

  /** {@code SENTINEL RESET}. A new watch takes this one's place. */
  public void reset(Watch watch) {
    SavedMaster kept = saved(steward(watch));
    steward(watch).stop();
    Watch fresh =
        watch(
            new SavedMaster(
                kept.name(),
                watch.master().address(),
                kept.settings(),
                watch.configEpoch(),
                kept.leaderEpoch(),
                kept.monitoredAtEpoch(),
                List.of(),
                Map.of(),
                watch.leads().memoryAfterReset()));
    fresh.emit(EventType.RESET_MASTER, fresh.master().descriptor());
    if (watch.isSwitching()) {
      // Clients have yet to hear of the master that was being saved.
      fresh.adopt(watch.latest(), null);
    }
  }

  private Watch watch(SavedMaster saved) {
    Watch watch =
        monitor.watch(
            saved.name(),
            saved.settings(),
            new Configuration(saved.address(), saved.configEpoch()),
            saved.replicas(),
            saved.peers(),
            saved.memory());
    Steward steward = new Steward(watch, saved, records, rush, random, crashPoints);
    stewards.put(saved.name(), steward);
    watch.onChange(steward::review);
    return watch;
  }

  private static void emitMonitor(Watch watch) {
    watch.emit(
        EventType.MONITOR, watch.master().descriptor() + " quorum " + watch.settings().quorum);
  }

  /** {@code SENTINEL FAILOVER}. Answers exactly once: at once, or within a second. */
  public void requestFailover(Watch watch, FailoverRequest request, FailoverRequest.Answer answer) {
    steward(watch).request(request, answer);
  }

  /** {@code SENTINEL IS-MASTER-DOWN-BY-ADDR}. Answers at once, or when the vote is saved. */
  public void isMasterDown(
      Address address, long epoch, String candidate, Consumer<VoteReply> onReply) {
    for (Steward steward : stewards.values()) {
      if (steward.watch.isMaster(address)) {
        if (candidate.equals(Ballot.NOBODY)
            || epoch < 0
            || epoch > Hello.MAX_EPOCH
            || steward.pausing.isPaused()) {
          onReply.accept(VoteReply.withoutVote(steward.watch.saysDown()));
        } else {
          steward.votes.answer(candidate, epoch, onReply);
        }
        return;
      }
    }
    onReply.accept(VoteReply.withoutVote(false));
  }

  /** Whether this sentinel has been without a Raft leader for longer than an election takes. */
  public boolean isLongLeaderless() {
    return records.isLongLeaderless();
  }

  public FailoverStatus status(Watch watch) {
    return steward(watch).status();
  }

  /** {@code SENTINEL PAUSE}. It replaces any earlier pause, and answers once it is committed. */
  public void pause(Watch watch, long millis, String reason, FailoverRequest.Answer answer) {
    steward(watch).pausing.pause(millis, reason, answer);
  }

  /** {@code SENTINEL RESUME}. Answers once it is committed. */
  public void resume(Watch watch, FailoverRequest.Answer answer) {
    steward(watch).pausing.resume(answer);
  }

  public Optional<PauseStatus> pauseStatus(Watch watch) {
    return steward(watch).pausing.status();
  }

  /** The failovers that have ended, newest first. */
  public List<FailoverEntry> history(Watch watch) {
    return steward(watch).annals.entries();
  }

  /** The failover that has not ended, whoever drives it. */
  public Optional<FailoverEntry> underWay(Watch watch) {
    return steward(watch).underWay();
  }

  /** What to save, beside {@link Monitor#currentEpoch}. The settings in it are the live ones. */
  public List<SavedMaster> saved() {
    return stewards.values().stream().map(this::saved).toList();
  }

  private SavedMaster saved(Steward steward) {
    Watch watch = steward.watch;
    Configuration latest = watch.latest();
    Map<String, Address> peers = new LinkedHashMap<>();
    watch.peers().forEach(peer -> peers.put(peer.id(), peer.announced()));
    List<Address> replicas = new ArrayList<>();
    for (Server server : watch.servers()) {
      if (!monitor.names().same(server.address(), latest.master())
          && !replicas.contains(server.announced())) {
        replicas.add(server.announced());
      }
    }
    return new SavedMaster(
        watch.name(),
        monitor.names().announced(latest.master()),
        watch.settings(),
        latest.epoch(),
        steward.votes.leaderEpoch(),
        steward.monitoredAtEpoch,
        replicas,
        peers,
        watch.leads().memory());
  }

  private Steward steward(Watch watch) {
    return Objects.requireNonNull(stewards.get(watch.name()), "not watched");
  }
}
