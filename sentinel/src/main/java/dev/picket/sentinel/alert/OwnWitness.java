package dev.picket.sentinel.alert;

import dev.picket.election.SharedLog;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Instance;
import dev.picket.monitor.Monitor;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Server;
import dev.picket.monitor.Watch;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Answers from this sentinel's state. */
final class OwnWitness implements Witness {
  private static final long SENDER_SILENCE_MILLIS = 5_000;

  private final Supervisor supervisor;
  private final Monitor monitor;
  private final SharedLog log;
  private final SelfCheck self;

  OwnWitness(Supervisor supervisor, SharedLog log, SelfCheck self) {
    this.supervisor = supervisor;
    this.monitor = supervisor.monitor();
    this.log = log;
    this.self = self;
  }

  @Override
  public Optional<String> ending(Alert alert) {
    Watch watch = watchOf(alert);
    if (alert.master() != null && watch == null) {
      return Optional.of("the master is no longer monitored");
    }
    return Optional.ofNullable(
        switch (alert.event()) {
          case FAILOVER, SWITCHOVER, REPLICA_DOWN, STRANGER ->
              watch == null ? null : serverEnding(watch, alert.instance());
          case MASTER_DOWN -> watch == null ? null : masterEnding(watch, alert.instance());
          case SENTINEL_DOWN -> peerEnding(alert.instance());
          case NO_MAJORITY -> self.hasMajority() ? "it has a majority again" : null;
          case MACHINE_FAULT -> self.hasFault(alert) ? null : "the fault has ended";
          case TEST -> null;
        });
  }

  private static @Nullable String serverEnding(Watch watch, String address) {
    for (Server server : watch.servers()) {
      if (server.announced().toString().equals(address)) {
        if (server.isMaster()) {
          return watch.isHealthy() ? address + " is the master" : null;
        }
        return server.isInSync() && isAnswering(server) ? address + " is a replica in sync" : null;
      }
    }
    return address + " is no longer part of the group";
  }

  private static @Nullable String masterEnding(Watch watch, String address) {
    String current = watch.master().announced().toString();
    if (!watch.isHealthy()) {
      return null;
    }
    return current.equals(address) ? "the master is back" : current + " has replaced it";
  }

  private @Nullable String peerEnding(String address) {
    List<Peer> peers = peersAt(address).toList();
    if (peers.isEmpty()) {
      return "it is no longer part of the fleet";
    }
    return peers.stream().allMatch(OwnWitness::isAnswering) ? "it answers again" : null;
  }

  private static boolean isAnswering(Instance instance) {
    return !instance.isDown() && instance.link().isOpen() && instance.link().silenceMillis() == 0;
  }

  @Override
  public boolean canJudge(Alert alert) {
    return alert.master() == null
        ? peersAt(alert.instance()).findAny().isPresent()
        : watchOf(alert) != null;
  }

  @Override
  public boolean isGone(String sentinelId) {
    if (!self.isSettled() && !supervisor.isLongLeaderless()) {
      return false;
    }
    for (Watch watch : monitor.watches()) {
      Peer peer = watch.peer(sentinelId);
      if (peer != null) {
        return peer.link().isRefused() || peer.link().silenceMillis() > SENDER_SILENCE_MILLIS;
      }
    }
    return !log.view().voters().contains(sentinelId);
  }

  private Stream<Peer> peersAt(String address) {
    return monitor.watches().stream()
        .flatMap(watch -> watch.peers().stream())
        .filter(peer -> peer.announced().toString().equals(address));
  }

  private @Nullable Watch watchOf(Alert alert) {
    String master = alert.master();
    return master == null ? null : monitor.find(master);
  }

  @Override
  public long wallClock() {
    return System.currentTimeMillis();
  }
}
