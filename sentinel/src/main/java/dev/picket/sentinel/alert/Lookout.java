package dev.picket.sentinel.alert;

import dev.picket.election.SharedLog;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Instance;
import dev.picket.monitor.Monitor;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Server;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Watch;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.alert.Alert.Severity;
import dev.picket.sentinel.status.Status;
import dev.picket.sentinel.status.StatusReader;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads from this sentinel's state which lasting incidents have begun, and which have ended. */
final class Lookout implements Witness {
  /** Long enough for an election and a failover, which is then the only alert. */
  private static final long MASTER_GRACE_MILLIS = 5_000;

  /** Long enough for a restart. */
  private static final long MEMBER_GRACE_MILLIS = 10_000;

  private static final long OUT_OF_SYNC_SECONDS = 60;
  private static final long SENDER_SILENCE_MILLIS = 5_000;

  /** After a cut or a stall, what this sentinel sees is for a while its own fault. */
  private static final long SETTLE_MILLIS = 5_000;

  /** A stall is over by the time it is noticed. Several in a row are one incident. */
  private static final long STALL_LINGER_MILLIS = 30_000;

  private final Supervisor supervisor;
  private final Monitor monitor;
  private final SharedLog log;
  private final StatusReader status;
  private long stalls;
  private long stalledAt;
  private long unsettledAt;
  private long outnumberedSince;

  Lookout(Supervisor supervisor, SharedLog log, StatusReader status) {
    this.supervisor = supervisor;
    this.monitor = supervisor.monitor();
    this.log = log;
    this.status = status;
  }

  /** What this sentinel reports about itself. */
  List<Incident> ownIncidents() {
    boolean leaderless = supervisor.isLongLeaderless();
    if (leaderless || monitor.isTilted()) {
      unsettledAt = now();
    }
    if (!leaderless && !isOutnumbered()) {
      outnumberedSince = 0;
    } else if (outnumberedSince == 0) {
      outnumberedSince = now();
    }
    List<Incident> found = new ArrayList<>();
    if (outnumberedSince != 0 && now() - outnumberedSince >= SETTLE_MILLIS) {
      long since = outnumberedSince;
      found.add(
          incident(
              Kind.NO_MAJORITY,
              null,
              "",
              since,
              () ->
                  Alert.of(
                      Kind.NO_MAJORITY,
                      Severity.CRITICAL,
                      null,
                      status.ownName(),
                      "Sentinel " + status.ownName() + " has lost the majority",
                      "It is cut off, or too many sentinels have failed. Unless a majority is left"
                          + " elsewhere, there is no automatic failover.",
                      wallClockAt(since))));
    }
    if (monitor.tiltCount() > stalls) {
      stalls = monitor.tiltCount();
      stalledAt = now();
    }
    faults().forEach((kind, reason) -> found.add(machineFault(kind, reason)));
    return found;
  }

  private Map<String, String> faults() {
    Map<String, String> faults = new LinkedHashMap<>(monitor.faults().current());
    if (stalls > 0 && now() - stalledAt < STALL_LINGER_MILLIS) {
      faults.put("stall", "the process did not run for a time, and entered TILT");
    }
    return faults;
  }

  private Incident machineFault(String kind, String reason) {
    return incident(
        Kind.MACHINE_FAULT,
        null,
        kind,
        now(),
        () ->
            Alert.of(
                Kind.MACHINE_FAULT,
                Severity.WARNING,
                null,
                status.ownName(),
                "The machine of sentinel " + status.ownName() + " has a fault (" + kind + ")",
                kind + ": " + Text.printable(reason),
                wallClock()));
  }

  /** Among Redis Sentinels, a Picket leads a Raft group of one whatever happens to them. */
  private boolean isOutnumbered() {
    return monitor.watches().stream()
        .anyMatch(
            watch ->
                1 + watch.peers().stream().filter(peer -> !peer.isDown()).count()
                    < watch.majority());
  }

  /** What one sentinel of the fleet should report. Without a majority, only dead masters. */
  List<Incident> fleetIncidents() {
    List<Incident> found = new ArrayList<>();
    Set<String> peersSeen = new HashSet<>();
    for (Watch watch : monitor.watches()) {
      if (isMasterDown(watch) && (isSettled() || supervisor.isLongLeaderless())) {
        found.add(masterDown(watch));
      }
      if (!isSettled()) {
        continue;
      }
      for (Server replica : watch.replicas()) {
        if (replica.downMillis() >= MEMBER_GRACE_MILLIS) {
          found.add(memberDown(Kind.REPLICA_DOWN, watch, replica, "is down"));
        } else if (isLongOutOfSync(watch, replica)) {
          found.add(memberDown(Kind.REPLICA_DOWN, watch, replica, "is not replicating"));
        }
      }
      for (Peer peer : watch.peers()) {
        if (peer.downMillis() >= MEMBER_GRACE_MILLIS && peersSeen.add(peer.id())) {
          found.add(memberDown(Kind.SENTINEL_DOWN, watch, peer, "is down"));
        }
      }
    }
    return found;
  }

  private boolean isSettled() {
    return unsettledAt == 0 || now() - unsettledAt >= SETTLE_MILLIS;
  }

  /** Where no quorum can be had, replicas that have lost the master too are the second opinion. */
  private static boolean isMasterDown(Watch watch) {
    if (watch.master().downMillis() < MASTER_GRACE_MILLIS) {
      return false;
    }
    List<Server> answering = watch.replicas().stream().filter(Server::isResponsive).toList();
    return watch.isAgreedDown()
        || (answering.stream().anyMatch(Server::followsMaster)
            && answering.stream().noneMatch(Server::isInSync));
  }

  private static boolean isLongOutOfSync(Watch watch, Server replica) {
    ServerInfo info = replica.info();
    return info != null
        && !replica.isInSync()
        && !replica.isDown()
        && watch.isHealthy()
        && replica.upstreamAgeMillis() > 1000 * OUT_OF_SYNC_SECONDS
        && (!replica.followsMaster()
            || info.linkDownSeconds() > OUT_OF_SYNC_SECONDS
            || (info.linkDownSeconds() < 0 && info.uptimeSeconds() > OUT_OF_SYNC_SECONDS));
  }

  private Incident masterDown(Watch watch) {
    long since = failingSince(watch.master());
    return incident(
        Kind.MASTER_DOWN,
        watch.name(),
        "",
        since,
        () ->
            Alert.of(
                Kind.MASTER_DOWN,
                Severity.CRITICAL,
                watch.name(),
                watch.master().announced().toString(),
                "The master of %s, %s, is down and has not been replaced"
                    .formatted(Text.printable(watch.name()), watch.master().announced()),
                causeIn(status.read(watch)),
                wallClockAt(since)));
  }

  private Incident memberDown(Kind kind, Watch watch, Instance member, String trouble) {
    boolean isReplica = kind == Kind.REPLICA_DOWN;
    String master = isReplica ? watch.name() : null;
    String address = member.announced().toString();
    long since = member.isDown() ? failingSince(member) : now() - 1000 * OUT_OF_SYNC_SECONDS;
    String who =
        isReplica
            ? "Replica " + address + " of " + Text.printable(watch.name())
            : "Sentinel " + address;
    return incident(
        kind,
        master,
        address,
        since,
        () -> {
          Status.Master group = status.read(watch);
          Severity severity =
              group.health() == Status.Health.CRITICAL ? Severity.CRITICAL : Severity.WARNING;
          return Alert.of(
              kind,
              severity,
              master,
              address,
              who + " " + trouble,
              causeIn(group),
              wallClockAt(since));
        });
  }

  private static String causeIn(Status.Master group) {
    return String.join(" ", group.problems().stream().limit(8).toList());
  }

  private long failingSince(Instance instance) {
    return now() - Math.max(instance.downMillis(), instance.link().silenceMillis());
  }

  /** The same trouble may come back, and is then another alert with another id. */
  private Incident incident(
      Kind kind, @Nullable String master, String which, long since, Supplier<Alert> alert) {
    String subject = Incident.subject(kind, master, which);
    return new Incident(
        kind,
        subject,
        since,
        () -> alert.get().withId(Digests.id(subject + monitor.context().myId() + wallClock())));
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
          case NO_MAJORITY -> outnumberedSince == 0 ? "it has a majority again" : null;
          case MACHINE_FAULT ->
              faults().keySet().stream().anyMatch(kind -> alert.cause().startsWith(kind + ":"))
                  ? null
                  : "the fault has ended";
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
    return peers.stream().allMatch(Lookout::isAnswering) ? "it answers again" : null;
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
    if (!isSettled() && !supervisor.isLongLeaderless()) {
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

  private long wallClockAt(long time) {
    return wallClock() - (now() - time);
  }

  private long now() {
    return monitor.context().now();
  }
}
