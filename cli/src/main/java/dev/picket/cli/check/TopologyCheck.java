package dev.picket.cli.check;

import dev.picket.cli.terminal.Durations;
import dev.picket.sentinel.status.Status;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** What one master's status says about its next failover, with what to do about it. */
record TopologyCheck(Status.Master master, Status.Raft raft, Findings findings) {
  void run() {
    reviewMaster();
    reviewReplicas();
    reviewSentinels();
    reviewHosts();
  }

  private void reviewMaster() {
    if (master.state() == Status.State.DOWN || master.state() == Status.State.SUSPECTED) {
      findings.error(
          "master-down",
          "The master " + master.address() + " is down.",
          "Restart it, or clear the other errors. 'picket switchover "
              + master.name()
              + " --force' replaces it now.");
    } else if (master.state() == Status.State.FAILING_OVER) {
      findings.warning(
          "failing-over",
          "A failover is under way.",
          "Follow it with 'picket history " + master.name() + "', and check again.");
    } else if (master.state() != Status.State.UP) {
      findings.warning(
          "master-unverified",
          "The master " + master.address() + " has not confirmed its role.",
          "If this lasts, ask it for its ROLE, and check that it has finished loading.");
    }
    if (master.pausedMs() > 0) {
      findings.error(
          "paused",
          "Automatic failover is paused for another " + Durations.words(master.pausedMs()) + ".",
          "Wait, or run 'picket resume " + master.name() + "'.");
    }
  }

  private void reviewReplicas() {
    long promotable = master.replicas().stream().filter(Status.Replica::promotable).count();
    if (master.replicas().isEmpty()) {
      findings.error(
          "no-replica",
          "It has no replica.",
          "Start a server with 'replicaof "
              + master.address().replaceFirst("^\\[?(.*?)]?:(\\d+)$", "$1 $2")
              + "'.");
    } else if (promotable == 0) {
      findings.error(
          "no-eligible-replica",
          "No replica could be promoted.",
          "Repair one of those listed, or add one.");
    } else if (master.tolerance().servers() == 0) {
      findings.error(
          "too-few-replicas",
          "Fewer replicas answer than min-replicas-to-promote asks for.",
          "Bring a replica back, or lower that setting on every sentinel.");
    }
    for (Status.Replica replica : master.replicas()) {
      String problem =
          "Replica " + replica.address() + " could not be promoted: " + replica.obstacle() + ".";
      if (!replica.promotable() && replica.state() == Status.ReplicaState.IN_SYNC) {
        findings.note(
            "replica-ineligible",
            problem,
            "If it should be a candidate, give it a replica-priority above 0.");
      } else if (!replica.promotable()) {
        findings.warning(
            "replica-ineligible",
            problem,
            replica.state() == Status.ReplicaState.DOWN
                    || replica.state() == Status.ReplicaState.STRANGER
                ? "Bring the replica back at that address. If it is gone for good, send SENTINEL RESET "
                    + master.name()
                    + " to one sentinel after another."
                : "Read its log, and check its replicaof and masterauth.");
      } else if (replica.state() != Status.ReplicaState.IN_SYNC
          && master.state() == Status.State.UP) {
        findings.warning(
            "replica-unlinked",
            "Replica "
                + replica.address()
                + " has no link to the master, so it lacks the latest writes.",
            "Read its log, and check its masterauth.");
      }
    }
  }

  private void reviewSentinels() {
    List<Status.Watcher> sentinels = master.sentinels();
    long up = sentinelsUp();
    long pickets = sentinels.stream().filter(one -> !one.stock()).count();
    int needed = sentinelsNeeded();
    if (master.quorum() > sentinels.size()) {
      findings.error(
          "no-quorum",
          "The quorum is "
              + master.quorum()
              + ", but the number of known sentinels is "
              + sentinels.size()
              + ".",
          "Start more sentinels, or lower the quorum on each.");
    } else if (up < needed) {
      findings.error(
          "no-quorum",
          "A failover needs " + needed + " sentinels, and the number that are up is " + up + ".",
          "Bring the others back. 'picket switchover' works without them.");
    } else if (raft.leader() == null && pickets == sentinels.size()) {
      findings.error(
          "no-leader",
          "The sentinels have no leader.",
          "If this lasts, read their logs: each must reach the others and be allowed the PICKET command.");
    } else if (master.tolerance().sentinels() == 0) {
      findings.warning(
          "no-spare-sentinel",
          "If one more sentinel fails, no failover is possible.",
          "Keep at least three sentinels up, with a quorum below their number.");
    }
    for (Status.Watcher sentinel : sentinels) {
      if (!sentinel.up()) {
        findings.warning(
            "sentinel-down",
            "Sentinel " + sentinel.address() + " is down, or refuses this one's login.",
            "Restart it, and check that all have the same password.");
      } else if (sentinel.stock()) {
        findings.note(
            "stock-sentinel",
            "Sentinel "
                + sentinel.address()
                + " is outside the Raft group: it ignores pauses, and its failovers may lose more writes.",
            "Replace it with Picket. If it is one, give the user that sentinels log in as +picket.");
      }
    }
  }

  /** These sentinels answer pings, so they are listed as up, but they give no verdict or vote. */
  void reviewNotWatching(List<String> addresses) {
    if (addresses.isEmpty()) {
      return;
    }
    String problem = "It is not monitored by sentinel " + String.join(", ", addresses) + ".";
    String advice = "Add it there with SENTINEL MONITOR, and give it the same settings.";
    if (sentinelsUp() - addresses.size() < sentinelsNeeded()) {
      findings.error("not-monitored", problem + " Too few are left for a failover.", advice);
    } else {
      findings.warning("not-monitored", problem, advice);
    }
  }

  private long sentinelsUp() {
    return master.sentinels().stream().filter(Status.Watcher::up).count();
  }

  private int sentinelsNeeded() {
    return Math.max(master.quorum(), master.sentinels().size() / 2 + 1);
  }

  private void reviewHosts() {
    Map<String, List<String>> sentinelsByHost =
        master.sentinels().stream()
            .map(Status.Watcher::address)
            .collect(Collectors.groupingBy(TopologyCheck::host, TreeMap::new, Collectors.toList()));
    sentinelsByHost.forEach(
        (host, sharing) -> {
          if (sharing.size() > 1) {
            findings.warning(
                "sentinels-share-host",
                sharing.size()
                    + " of its "
                    + master.sentinels().size()
                    + " sentinels are on "
                    + host
                    + ", and would fail together.",
                "Give each sentinel a machine of its own.");
          }
        });
    List<String> candidates =
        master.replicas().stream()
            .filter(Status.Replica::promotable)
            .map(one -> host(one.address()))
            .distinct()
            .toList();
    if (candidates.equals(List.of(host(master.address())))) {
      findings.warning(
          "servers-share-host",
          "The master and every replica that could replace it are on " + candidates.get(0) + ".",
          "Run a replica on another machine.");
    }
  }

  private static String host(String address) {
    return address.substring(0, address.lastIndexOf(':'));
  }
}
