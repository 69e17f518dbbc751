package dev.picket.failover;

import dev.picket.monitor.EventType;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Server;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Makes the other servers follow the announced master, {@code parallel-syncs} at a time. */
final class Repointing {
  private static final long FIRST_POLL_MILLIS = 2;
  private static final long LONGEST_POLL_MILLIS = 200;
  private static final long PEER_PATIENCE_MILLIS = 100;

  private final Turn turn;
  private final Watch watch;
  private final long startedAt;
  private final List<DriverLink> waiting = new ArrayList<>();

  /** When each replica that holds one of the slots was told. */
  private final Map<DriverLink, Long> syncing = new LinkedHashMap<>();

  private final List<Address> unfinished = new ArrayList<>();
  private long pollMillis = FIRST_POLL_MILLIS;

  Repointing(Turn turn) {
    this.turn = turn;
    this.watch = turn.watch;
    this.startedAt = watch.context().now();
  }

  void run() {
    turn.links.await(() -> !watch.isSwitching(), Limits.step(watch), () -> awaitPeers(0));
  }

  /** A client cut off from the old master asks any sentinel, and may keep the answer for good. */
  private void awaitPeers(long waitedMillis) {
    DriverLink deposed = turn.links.to(turn.attempt().from());
    if (deposed == null
        || !deposed.isOpen()
        || waitedMillis >= PEER_PATIENCE_MILLIS
        || watch.peers().stream().allMatch(this::knowsOrIsAway)) {
      begin();
    } else {
      turn.links.sleep(FIRST_POLL_MILLIS, () -> awaitPeers(watch.context().now() - startedAt));
    }
  }

  private boolean knowsOrIsAway(Peer peer) {
    return peer.configEpoch() >= turn.attempt().epoch()
        || !peer.isConnected()
        || !peer.isResponsive();
  }

  private void begin() {
    for (DriverLink link : turn.links.all()) {
      ServerInfo info = link.info();
      if (link.server().isMaster()) {
        continue;
      }
      if (info == null) {
        unfinished.add(link.address());
      } else if (info.isMaster() || link.equals(turn.links.to(turn.attempt().from()))) {
        // It has clients that write, or wait to. That cannot wait for a slot.
        demote(link, info);
      } else if (follows(info)) {
        syncing.put(link, startedAt);
      } else {
        waiting.add(link);
      }
    }
    advance();
  }

  private void demote(DriverLink link, ServerInfo info) {
    if (!follows(info)) {
      link.follow(watch.master().announced());
      watch.emit(EventType.CONVERT_TO_REPLICA, link.server().descriptor());
    }
    // Corrections strike it off the list once they have seen it follow.
    unfinished.add(link.address());
  }

  private void advance() {
    syncing.entrySet().removeIf(slot -> hasFinished(slot.getKey(), slot.getValue()));
    while (!waiting.isEmpty() && syncing.size() < Math.max(1, watch.settings().parallelSyncs)) {
      DriverLink link = waiting.remove(0);
      tell(link, EventType.RECONF_SENT);
      syncing.put(link, watch.context().now());
      pollMillis = FIRST_POLL_MILLIS;
    }
    if (syncing.isEmpty()) {
      finish();
    } else if (turn.millisLeft() <= 0) {
      turn.emit(EventType.FAILOVER_END_FOR_TIMEOUT);
      waiting.forEach(link -> tell(link, EventType.RECONF_SENT_BEST_EFFORT));
      waiting.forEach(link -> unfinished.add(link.address()));
      finish();
    } else if (watch.context().now() - startedAt > LONGEST_POLL_MILLIS && strayMasterIsBack()) {
      turn.breakOff("a deposed master is back, and needs a new connection");
    } else {
      poll();
    }
  }

  private void poll() {
    List<DriverLink> asked = List.copyOf(syncing.keySet());
    turn.links.sleep(
        pollMillis,
        () -> {
          asked.stream().filter(DriverLink::isSettled).forEach(DriverLink::read);
          turn.links.awaitReplies(asked, this::advance);
        });
    pollMillis = Math.min(2 * pollMillis, LONGEST_POLL_MILLIS);
  }

  private void finish() {
    turn.links.awaitReplies(
        turn.links.all(),
        () ->
            turn.links.await(this::isEndDue, Limits.step(watch), () -> turn.complete(unfinished)));
  }

  /**
   * No client waits for the last commit, so in a rush other failovers go first. Corrections do wait
   * for it, and must not once a server that needs one answers.
   */
  private boolean isEndDue() {
    return !watch.monitor().isRushed()
        || turn.links.all().stream()
            .anyMatch(link -> unfinished.contains(link.address()) && link.server().isResponsive());
  }

  private void tell(DriverLink link, EventType event) {
    link.follow(watch.master().announced());
    turn.replicaFlags.put(link.address(), "reconf_sent");
    turn.emit(event, link);
  }

  private boolean hasFinished(DriverLink link, long toldAt) {
    ServerInfo info = link.info();
    if (info != null && follows(info)) {
      if (turn.replicaFlags.replace(link.address(), "reconf_sent", "reconf_inprog")) {
        turn.emit(EventType.RECONF_IN_PROGRESS, link);
      }
      if (info.linkUp()) {
        turn.replicaFlags.put(link.address(), "reconf_done");
        turn.emit(EventType.RECONF_DONE, link);
        return true;
      }
    }
    boolean overdue =
        watch.context().now() - toldAt > watch.context().timings().replicaReconfTimeout
            && !link.server().isListedByMaster();
    if (overdue) {
      turn.emit(EventType.RECONF_SENT_TIMEOUT, link);
    }
    boolean givenUp =
        overdue
            || !link.isOpen()
            || link.refusal() != null
            || (!link.isSettled() && link.server().isDown());
    if (givenUp) {
      unfinished.add(link.address());
    }
    return givenUp;
  }

  private boolean strayMasterIsBack() {
    for (DriverLink link : turn.links.all()) {
      Server server = link.server();
      ServerInfo info = server.infoSince(startedAt);
      if (!link.isOpen() && !server.isMaster() && server.link().isOpen() && server.isResponsive()) {
        if (info != null && info.isMaster() && server.kinship().mayBeReconfigured()) {
          return true;
        }
      }
    }
    return false;
  }

  private boolean follows(ServerInfo info) {
    Address upstream = info.upstream();
    return upstream != null && watch.isMaster(upstream);
  }
}
