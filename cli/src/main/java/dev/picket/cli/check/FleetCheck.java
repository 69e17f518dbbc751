package dev.picket.cli.check;

import dev.picket.cli.client.Refusal;
import dev.picket.cli.client.Session;
import dev.picket.cli.terminal.Failure;
import dev.picket.resp.link.Address;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.config.Option;
import dev.picket.sentinel.probe.ServerReport;
import dev.picket.sentinel.status.Json;
import dev.picket.sentinel.status.Status;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Asks a live fleet whether a failover would work now. Any sentinel may drive one, with settings
 * and credentials of its own, so each is asked.
 */
public final class FleetCheck implements AutoCloseable {
  /** SENTINEL MASTER does not return these. */
  private static final Set<String> UNREPORTED =
      Set.of("auth-pass", "auth-user", "master-reboot-down-after-period");

  private static final List<String> COMPARED =
      Stream.concat(Stream.of("quorum"), Option.OF_MASTER.stream().map(Option::name))
          .filter(name -> !UNREPORTED.contains(name))
          .toList();

  private final Session asked;
  private final Status status;
  private final Set<Finding> all = new LinkedHashSet<>();
  private final Map<String, Optional<Session>> peers = new HashMap<>();
  private final Map<Address, Map<String, Map<String, String>>> mastersBySentinel = new HashMap<>();

  private FleetCheck(Session asked, Status status) {
    this.asked = asked;
    this.status = status;
  }

  public static List<Finding> of(Session asked, Status status) {
    try (FleetCheck check = new FleetCheck(asked, status)) {
      check.reviewMachine(asked, status);
      if (status.masters().isEmpty()) {
        check
            .about(asked.address().toString())
            .warning(
                "no-master",
                "It monitors no master.",
                "Add one with SENTINEL MONITOR, or to its file.");
      }
      status.masters().forEach(check::review);
      return List.copyOf(check.all);
    }
  }

  private Findings about(String sentinel) {
    return new Findings(all, "sentinel " + sentinel);
  }

  private void reviewMachine(Session session, Status its) {
    Findings findings = about(session.address().toString());
    if (its.tilt()) {
      findings.warning(
          "tilt",
          "It has just stalled, and takes no action until it has looked again.",
          "If this recurs, look for swapping or a starved CPU on its machine.");
    }
    its.faults()
        .forEach(
            fault ->
                findings.warning(
                    "machine-fault",
                    fault,
                    "Repair that machine. The sentinel's log has the details."));
  }

  private void review(Status.Master master) {
    Findings findings = new Findings(all, master.name());
    TopologyCheck topology = new TopologyCheck(master, status.raft(), findings);
    topology.run();
    Map<String, Map<String, String>> settings = new TreeMap<>();
    Map<String, List<ServerReport>> probes = new TreeMap<>();
    List<String> notWatching = new ArrayList<>();
    for (Status.Watcher watcher : master.sentinels()) {
      Session session =
          watcher.self() ? asked : Session.isInReach(watcher) ? peer(watcher).orElse(null) : null;
      if (session == null) {
        continue;
      }
      try {
        Map<String, String> fields = mastersOf(session).get(master.name());
        if (fields == null) {
          notWatching.add(watcher.address());
          continue;
        }
        settings.put(watcher.address(), fields);
        if (!watcher.stock()) {
          String reports = session.json("PROBE", fields.getOrDefault("name", "")).toString();
          probes.put(watcher.address(), List.of(Json.read(reports, ServerReport[].class)));
        }
      } catch (Failure | Refusal e) {
        if (session.isLost() && !watcher.self()) {
          session.close();
          peers.put(watcher.address(), Optional.empty());
        }
        findings.warning(
            "not-checked",
            "Sentinel " + watcher.address() + " could not be checked: " + e.getMessage(),
            "Put that right, and check again.");
      }
    }
    topology.reviewNotWatching(notWatching);
    compare(settings, findings);
    boolean fenced =
        !settings.isEmpty()
            && settings.values().stream()
                .allMatch(one -> "yes".equals(one.get("fence-when-isolated")));
    new ServerCheck(master, probes, findings).run(fenced);
  }

  /** By name as the status spells it, with its odd bytes escaped. */
  private Map<String, Map<String, String>> mastersOf(Session session) {
    return mastersBySentinel.computeIfAbsent(
        session.address(),
        address -> {
          Map<String, Map<String, String>> masters = new HashMap<>();
          for (Map<String, String> fields : session.maps("MASTERS")) {
            masters.put(Text.printable(fields.getOrDefault("name", "")), fields);
          }
          return masters;
        });
  }

  private Optional<Session> peer(Status.Watcher watcher) {
    return peers.computeIfAbsent(watcher.address(), address -> connect(watcher));
  }

  private Optional<Session> connect(Status.Watcher watcher) {
    Session session = null;
    try {
      session = asked.to(Session.parse(watcher.address()).orElseThrow());
      if (!watcher.stock()) {
        reviewMachine(session, session.status(null));
      }
      return Optional.of(session);
    } catch (Failure | Refusal e) {
      if (session != null) {
        session.close();
      }
      about(watcher.address())
          .warning(
              "not-checked",
              "Its settings and rights were not checked. " + e.getMessage(),
              "Run the check from a machine, and with a login, that every sentinel accepts.");
      return Optional.empty();
    }
  }

  private static void compare(Map<String, Map<String, String>> settings, Findings findings) {
    for (String name : COMPARED) {
      Map<String, List<String>> byValue = new TreeMap<>();
      settings.forEach(
          (sentinel, fields) -> {
            // A stock sentinel lacks Picket's settings, and every sentinel omits an unset script.
            if (fields.containsKey(name) || name.endsWith("-script")) {
              byValue
                  .computeIfAbsent(fields.getOrDefault(name, "unset"), value -> new ArrayList<>())
                  .add(sentinel);
            }
          });
      if (byValue.size() > 1) {
        findings.warning(
            "settings-differ",
            name + " differs: " + describe(byValue) + ".",
            "Give every sentinel the same value, with SENTINEL SET "
                + findings.subject()
                + " "
                + name
                + " VALUE.");
      }
    }
    Map<String, List<String>> byMaster = new TreeMap<>();
    settings.forEach(
        (sentinel, fields) ->
            byMaster.computeIfAbsent(addressIn(fields), value -> new ArrayList<>()).add(sentinel));
    if (byMaster.size() > 1) {
      findings.warning(
          "masters-differ",
          "The sentinels name different masters: " + describe(byMaster) + ".",
          "During a failover this passes. Otherwise compare their 'sentinel monitor' lines and announce-hostnames.");
    }
  }

  private static String addressIn(Map<String, String> fields) {
    return new Address(
            fields.getOrDefault("ip", ""), Integer.parseInt(fields.getOrDefault("port", "0")))
        .toString();
  }

  private static String describe(Map<String, List<String>> sentinelsByValue) {
    return sentinelsByValue.entrySet().stream()
        .map(one -> one.getKey() + " on " + String.join(" and ", one.getValue()))
        .collect(Collectors.joining(", but "));
  }

  @Override
  public void close() {
    peers.values().forEach(peer -> peer.ifPresent(Session::close));
  }
}
