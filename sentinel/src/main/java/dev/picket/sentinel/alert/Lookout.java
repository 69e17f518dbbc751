package dev.picket.sentinel.alert;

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
import java.util.List;
import java.util.Set;

/** Finds the lasting incidents among the servers and peers. */
final class Lookout {
  /** Long enough for an election and a failover, which is then the only alert. */
  private static final long MASTER_GRACE_MILLIS = 5_000;

  /** Long enough for a restart. */
  private static final long MEMBER_GRACE_MILLIS = 10_000;

  private static final long OUT_OF_SYNC_SECONDS = 60;

  private final Supervisor supervisor;
  private final Monitor monitor;
  private final StatusReader status;
  private final SelfCheck self;

  Lookout(Supervisor supervisor, StatusReader status, SelfCheck self) {
    this.supervisor = supervisor;
    this.monitor = supervisor.monitor();
    this.status = status;
    this.self = self;
  }

  /** What one sentinel of the fleet should report. Without a majority, only dead masters. */
  List<Incident> incidents() {
    List<Incident> found = new ArrayList<>();
    Set<String> peersSeen = new HashSet<>();
    for (Watch watch : monitor.watches()) {
      if (isMasterDown(watch) && (self.isSettled() || supervisor.isLongLeaderless())) {
        found.add(masterDown(watch));
      }
      if (!self.isSettled() || SelfCheck.isOutnumbered(watch)) {
        continue;
      }
      for (Server replica : watch.replicas()) {
        String stranger = replica.stranger();
        if (stranger != null) {
          found.add(stranger(watch, replica, stranger));
        } else if (replica.downMillis() >= MEMBER_GRACE_MILLIS) {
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
    // Just after a switch, every replica has long followed what is now the wrong address.
    long masterAge = watch.context().now() - watch.masterSince();
    return info != null
        && !replica.isInSync()
        && !replica.isDown()
        && watch.isHealthy()
        && Math.min(replica.upstreamAgeMillis(), masterAge) > 1000 * OUT_OF_SYNC_SECONDS
        && (!replica.followsMaster()
            || info.linkDownSeconds() > OUT_OF_SYNC_SECONDS
            || (info.linkDownSeconds() < 0 && info.uptimeSeconds() > OUT_OF_SYNC_SECONDS));
  }

  private Incident masterDown(Watch watch) {
    long since = failingSince(watch.master());
    return Incident.lasting(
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
    return Incident.lasting(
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

  private Incident stranger(Watch watch, Server server, String reason) {
    String address = server.announced().toString();
    long since = now() - server.downMillis();
    return Incident.lasting(
        Kind.STRANGER,
        watch.name(),
        address,
        since,
        () ->
            Alert.of(
                Kind.STRANGER,
                Severity.WARNING,
                watch.name(),
                address,
                "The server at %s does not belong to %s, and is left alone"
                    .formatted(address, Text.printable(watch.name())),
                Text.printable(reason),
                wallClockAt(since)));
  }

  private static String causeIn(Status.Master group) {
    return String.join(" ", group.problems().stream().limit(8).toList());
  }

  private long failingSince(Instance instance) {
    return now() - Math.max(instance.downMillis(), instance.link().silenceMillis());
  }

  private long wallClockAt(long time) {
    return System.currentTimeMillis() - (now() - time);
  }

  private long now() {
    return monitor.context().now();
  }
}
