package dev.picket.sentinel.alert;

import dev.picket.failover.Supervisor;
import dev.picket.monitor.Monitor;
import dev.picket.monitor.Watch;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.alert.Alert.Severity;
import dev.picket.sentinel.status.StatusReader;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What a sentinel reports about itself, and whether its view of the others can be trusted. */
final class SelfCheck {
  /** After a cut or a stall, what this sentinel sees is for a while its own fault. */
  private static final long SETTLE_MILLIS = 5_000;

  /** A stall is over by the time it is noticed. Several in a row are one incident. */
  private static final long STALL_LINGER_MILLIS = 30_000;

  private final Supervisor supervisor;
  private final Monitor monitor;
  private final StatusReader status;
  private String ownName = "";
  private long stalls;
  private long stalledAt;
  private long unsettledAt;
  private long outnumberedSince;

  SelfCheck(Supervisor supervisor, StatusReader status) {
    this.supervisor = supervisor;
    this.monitor = supervisor.monitor();
    this.status = status;
  }

  /** Looks again. The other methods answer as of the last look. */
  List<Incident> incidents() {
    // Read while there are links to read it from.
    ownName = status.ownName();
    boolean stalled = monitor.tiltCount() > stalls;
    if (stalled) {
      stalls = monitor.tiltCount();
      stalledAt = now();
    }
    boolean leaderless = supervisor.isLongLeaderless();
    if (leaderless || stalled || monitor.isTilted()) {
      unsettledAt = now();
    }
    if (!leaderless && monitor.watches().stream().noneMatch(SelfCheck::isOutnumbered)) {
      outnumberedSince = 0;
    } else if (outnumberedSince == 0) {
      outnumberedSince = now();
    }
    List<Incident> found = new ArrayList<>();
    if (!hasMajority() && now() - outnumberedSince >= SETTLE_MILLIS) {
      found.add(noMajority());
    }
    faults().forEach((kind, reason) -> found.add(machineFault(kind, reason)));
    return found;
  }

  /** Among Redis Sentinels, a Picket leads a Raft group of one whatever happens to them. */
  static boolean isOutnumbered(Watch watch) {
    return watch.watchersUp() < watch.majority();
  }

  boolean hasMajority() {
    return outnumberedSince == 0;
  }

  boolean isSettled() {
    return unsettledAt == 0 || now() - unsettledAt >= SETTLE_MILLIS;
  }

  boolean hasFault(Alert alert) {
    return faults().keySet().stream().anyMatch(kind -> alert.cause().startsWith(kind + ":"));
  }

  private Map<String, String> faults() {
    Map<String, String> faults = new LinkedHashMap<>(monitor.faults().current());
    if (stalls > 0 && now() - stalledAt < STALL_LINGER_MILLIS) {
      faults.put("stall", "the process did not run for a time, and entered TILT");
    }
    return faults;
  }

  private Incident noMajority() {
    return Incident.lasting(
        Kind.NO_MAJORITY,
        null,
        "",
        outnumberedSince,
        () ->
            Alert.of(
                Kind.NO_MAJORITY,
                Severity.CRITICAL,
                null,
                ownName,
                "Sentinel " + ownName + " has lost the majority",
                "It is cut off, or too many sentinels have failed. Unless a majority is left"
                    + " elsewhere, there is no automatic failover.",
                System.currentTimeMillis() - (now() - outnumberedSince)));
  }

  private Incident machineFault(String kind, String reason) {
    return Incident.lasting(
        Kind.MACHINE_FAULT,
        null,
        kind,
        now(),
        () ->
            Alert.of(
                Kind.MACHINE_FAULT,
                Severity.WARNING,
                null,
                ownName,
                "The machine of sentinel " + ownName + " has a fault (" + kind + ")",
                kind + ": " + Text.printable(reason),
                System.currentTimeMillis()));
  }

  private long now() {
    return monitor.context().now();
  }
}
