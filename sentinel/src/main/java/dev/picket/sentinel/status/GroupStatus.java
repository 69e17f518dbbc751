package dev.picket.sentinel.status;

import dev.picket.failover.PauseStatus;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Server;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Watch;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.status.Status.Health;
import dev.picket.sentinel.status.Status.Replica;
import dev.picket.sentinel.status.Status.ReplicaState;
import dev.picket.sentinel.status.Status.State;
import dev.picket.sentinel.status.Status.Tolerance;
import dev.picket.sentinel.status.Status.Watcher;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Judges one master's group. This is the only place that says what it would survive. */
final class GroupStatus {
  private static final int MAX_MISSED_HELLOS = 5;

  private final Supervisor supervisor;
  private final Watch watch;
  private final Status.Raft raft;
  private final Set<String> voters;
  private final String ownAddress;
  private final List<String> problems = new ArrayList<>();

  GroupStatus(
      Supervisor supervisor, Watch watch, Status.Raft raft, Set<String> voters, String ownAddress) {
    this.supervisor = supervisor;
    this.watch = watch;
    this.raft = raft;
    this.voters = voters;
    this.ownAddress = ownAddress;
  }

  Status.Master read() {
    State state = state();
    switch (state) {
      case UP -> {}
      case UNVERIFIED -> problems.add("The master has not confirmed its role.");
      case SUSPECTED -> problems.add("The master is down for this sentinel, but not for a quorum.");
      case DOWN ->
          problems.add(
              watch.hasLostData()
                  ? "The master restarted without its data."
                  : "The master is down.");
      case FAILING_OVER -> problems.add("A failover is under way.");
    }
    List<Replica> replicas =
        watch.replicas().stream()
            .map(this::replica)
            .sorted(Comparator.comparing(Replica::address))
            .toList();
    List<Watcher> watchers = watchers();
    Optional<PauseStatus> pause = supervisor.pauseStatus(watch);
    long pausedMillis = pause.map(PauseStatus::remainingMillis).orElse(0L);
    Tolerance tolerance = tolerance(replicas, watchers, pausedMillis > 0);
    for (Replica replica : replicas) {
      if (replica.state() != ReplicaState.IN_SYNC) {
        problems.add("Replica " + replica.address() + " " + describe(replica.state()) + ".");
      }
    }
    watchers.stream()
        .filter(watcher -> !watcher.up())
        .forEach(watcher -> problems.add("Sentinel " + watcher.address() + " is down."));
    boolean critical = watch.master().isDown() || (!tolerance.canFailOver() && pausedMillis == 0);
    return new Status.Master(
        Text.printable(watch.name()),
        watch.master().announced().toString(),
        state,
        critical ? Health.CRITICAL : problems.isEmpty() ? Health.OK : Health.WARNING,
        List.copyOf(problems),
        watch.configEpoch(),
        watch.settings().quorum,
        pausedMillis,
        Text.printable(pause.map(PauseStatus::reason).orElse("")),
        tolerance,
        replicas,
        watchers);
  }

  private State state() {
    if (watch.isSwitching() || supervisor.underWay(watch).isPresent()) {
      return State.FAILING_OVER;
    }
    if (watch.master().isDown()) {
      return watch.isAgreedDown() ? State.DOWN : State.SUSPECTED;
    }
    return watch.isHealthy() ? State.UP : State.UNVERIFIED;
  }

  private Tolerance tolerance(List<Replica> replicas, List<Watcher> watchers, boolean paused) {
    int promotable = (int) replicas.stream().filter(Replica::promotable).count();
    int answering = (int) watch.replicas().stream().filter(replica -> !replica.isDown()).count();
    int toRead = watch.settings().minReplicasToPromote;
    int servers = Math.max(0, Math.min(promotable, answering - toRead + 1));
    if (promotable == 0) {
      problems.add("No replica could be promoted.");
    } else if (servers == 0) {
      problems.add("Fewer replicas answer than min-replicas-to-promote, which is " + toRead + ".");
    }

    List<Peer> silent = watch.peers().stream().filter(this::seemsNotToWatch).toList();
    for (Peer peer : silent) {
      problems.add("Sentinel " + peer.announced() + " sends no hellos for this master.");
    }
    int up = watch.watchersUp() - silent.size();
    int needed = Math.max(watch.settings().quorum, watch.majority());
    int spare = up - needed;
    if (spare < 0) {
      problems.add("A failover needs " + needed + " sentinels, and only " + up + " can take part.");
    } else if (voters.size() == watchers.size()
        && watchers.stream().allMatch(watcher -> voters.contains(watcher.id()))) {
      // Such a fleet fails over through the log alone.
      spare = raft.leader() == null ? -1 : Math.min(spare, raft.failureTolerance());
      if (spare < 0) {
        problems.add("The sentinels have no leader.");
      }
    }
    if (paused) {
      problems.add("Automatic failover is paused.");
    }
    boolean canFailOver = servers > 0 && spare >= 0 && !paused;
    return new Tolerance(
        canFailOver, servers, Math.max(0, spare), canFailOver ? Math.min(servers, spare) : 0);
  }

  /** A sentinel that has dropped the master still answers pings, but gives no verdict. */
  private boolean seemsNotToWatch(Peer peer) {
    return peer.isResponsive()
        && peer.helloAgeMillis() > MAX_MISSED_HELLOS * watch.context().timings().publishPeriod;
  }

  private Replica replica(Server server) {
    ServerInfo info = server.info();
    ReplicaState state = stateOf(server);
    String obstacle = obstacle(state, info);
    Long lagBytes = null;
    Long lagSeconds = null;
    ServerInfo master = watch.master().info();
    if (master != null && state == ReplicaState.IN_SYNC && !watch.master().isDown()) {
      for (ServerInfo.Follower follower : master.followers()) {
        if (follower.online()
            && watch.monitor().names().same(follower.address(), server.address())) {
          lagBytes = Math.max(0, master.history().offset() - follower.offset());
          lagSeconds = follower.lagSeconds();
        }
      }
    }
    return new Replica(
        server.announced().toString(),
        state,
        obstacle == null,
        obstacle,
        info == null || info.isMaster() ? null : info.priority(),
        lagBytes,
        lagSeconds);
  }

  private static ReplicaState stateOf(Server server) {
    if (server.stranger() != null) {
      return ReplicaState.STRANGER;
    }
    if (server.isDown()) {
      return ReplicaState.DOWN;
    }
    if (server.info() == null) {
      return ReplicaState.UNKNOWN;
    }
    if (server.isInSync()) {
      return ReplicaState.IN_SYNC;
    }
    return server.followsMaster() ? ReplicaState.CONNECTING : ReplicaState.STRAY;
  }

  /** A forecast from the last INFO. A failover reads the replicas afresh. */
  private @Nullable String obstacle(ReplicaState state, @Nullable ServerInfo info) {
    if (info == null || (state != ReplicaState.IN_SYNC && state != ReplicaState.CONNECTING)) {
      return "it " + describe(state);
    }
    if (info.loading()) {
      return "it is loading its data";
    }
    if (info.priority() == 0) {
      return "its priority is 0";
    }
    if (info.linkDownSeconds() < 0 && info.keys() == 0) {
      return "it has never synchronised";
    }
    long allowedMillis =
        watch.master().link().silenceMillis()
            + MasterSettings.CUT_OFF_FACTOR * watch.settings().downAfterMillis;
    return (info.linkDownSeconds() - 1) * 1000 > allowedMillis
        ? "it lost the master too long ago"
        : null;
  }

  private static String describe(ReplicaState state) {
    return switch (state) {
      case IN_SYNC -> "is in sync";
      case CONNECTING -> "has no link to the master";
      case STRAY -> "does not follow the master";
      case STRANGER -> "does not belong to this group";
      case DOWN -> "is down";
      case UNKNOWN -> "has not answered yet";
    };
  }

  private List<Watcher> watchers() {
    String myId = watch.context().myId();
    List<Watcher> all = new ArrayList<>();
    all.add(new Watcher(myId, ownAddress, true, true, myId.equals(raft.leader()), false));
    for (Peer peer : watch.peers()) {
      all.add(
          new Watcher(
              peer.id(),
              peer.announced().toString(),
              !peer.isDown(),
              false,
              peer.id().equals(raft.leader()),
              peer.isStock() && !voters.contains(peer.id())));
    }
    all.sort(Comparator.comparing(Watcher::address));
    return List.copyOf(all);
  }
}
