package dev.picket.cli.check;

import dev.picket.sentinel.probe.ServerReport;
import dev.picket.sentinel.status.Status;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * What the sentinels' probes of one master's servers mean.
 *
 * @param probes the reports by the address of the sentinel that made them
 */
record ServerCheck(
    Status.Master master, Map<String, List<ServerReport>> probes, Findings findings) {
  /** What is lost without a command, and whether that is the failover itself. */
  private record Right(String command, boolean essential, String consequence) {
    String rule() {
      String rule = "+" + command.toLowerCase(Locale.ROOT).replace(' ', '|');
      return command.equals("PUBLISH") || command.equals("SUBSCRIBE")
          ? rule + " &__sentinel__:hello"
          : rule;
    }
  }

  private static final List<Right> RIGHTS =
      List.of(
          new Right("PING", true, "it counts as down"),
          new Right("INFO", true, "its role and offset are unknown"),
          new Right("SLAVEOF", true, "its role cannot be changed"),
          new Right("CLIENT KILL", false, "clients stay connected to a deposed master"),
          new Right("CLIENT PAUSE", false, "a switchover cannot keep every write"),
          new Right("CLIENT UNPAUSE", false, "clients wait for a switchover's pause to run out"),
          new Right("CONFIG REWRITE", false, "a server that restarts returns to its old role"),
          new Right("PUBLISH", false, "new sentinels do not find the others"),
          new Right("SUBSCRIBE", false, "new sentinels are not found"));

  /** The argument tells whether every sentinel has {@code fence-when-isolated} on. */
  void run(boolean fenced) {
    reviewLogins();
    RIGHTS.forEach(this::review);
    String untested = where(report -> !report.untested().isEmpty());
    if (!untested.isEmpty()) {
      findings.note(
          "rights-untested",
          "Some rights could not be tested on " + untested + ".",
          "Give the sentinels' user +multi, which lets a command be tried without running it.");
    }
    String old =
        where(
            report ->
                report.version() != null && report.version().matches("([0-5]|6\\.[01])\\..*"));
    if (!old.isEmpty()) {
      findings.warning(
          "old-server",
          "Redis before 6.2 cannot pause writes, so a switchover may lose some: " + old + ".",
          "Upgrade the server.");
    }
    String fileless = where(report -> Boolean.FALSE.equals(report.hasConfigFile()));
    if (!fileless.isEmpty()) {
      findings.warning(
          "no-config-file",
          "A server without a config file returns to its old role when it restarts: "
              + fileless
              + ".",
          "Start it from a file that it may write.");
    }
    reviewPersistence();
    String unlimited = where(report -> Boolean.FALSE.equals(report.needsReplicas()));
    if (!fenced && !unlimited.isEmpty()) {
      findings.warning(
          "split-brain-unlimited",
          "A master that is cut off takes writes for as long as the cut lasts, and they are then lost. No limit is set on "
              + unlimited
              + ".",
          "Set 'min-replicas-to-write 1' on every server, or 'sentinel fence-when-isolated "
              + master.name()
              + " yes' on every sentinel.");
    }
  }

  private void reviewLogins() {
    Predicate<ServerReport> refused =
        report -> report.error() != null && report.error().matches("(WRONGPASS|NOAUTH) .*");
    if (!where(refused).isEmpty()) {
      findings.error(
          "login-refused",
          "The sentinel's login is refused by " + where(refused) + ".",
          "Correct auth-user and auth-pass with SENTINEL SET "
              + master.name()
              + ". Every server must accept them.");
    }
    Set<String> knownDown = new TreeSet<>();
    master.replicas().stream()
        .filter(one -> one.state() == Status.ReplicaState.DOWN)
        .forEach(one -> knownDown.add(one.address()));
    if (master.state() != Status.State.UP) {
      knownDown.add(master.address());
    }
    Map<String, String> errors = new TreeMap<>();
    reports()
        .filter(refused.negate())
        .filter(report -> !knownDown.contains(report.address()))
        .forEach(
            report -> {
              if (report.error() != null) {
                errors.put(report.address(), report.error());
              }
            });
    errors.forEach(
        (server, error) ->
            findings.warning(
                "server-unreachable",
                "Could not examine "
                    + where(report -> report.address().equals(server) && report.error() != null)
                    + ": "
                    + error
                    + ".",
                "Check the network between them, and check again."));
  }

  private void review(Right right) {
    String servers = where(report -> report.denied().contains(right.command()));
    if (servers.isEmpty()) {
      return;
    }
    String problem =
        right.command() + " is refused by " + servers + ", so " + right.consequence() + ".";
    String advice =
        "Add "
            + right.rule()
            + " to the ACL user that the sentinels log in as. If the command is renamed, set 'sentinel rename-command'.";
    if (right.essential()) {
      findings.error("missing-right", problem, advice);
    } else {
      findings.warning("missing-right", problem, advice);
    }
  }

  private void reviewPersistence() {
    List<ServerReport> ofMaster =
        reports().filter(report -> report.master() && report.error() == null).toList();
    if (ofMaster.stream().anyMatch(report -> Boolean.FALSE.equals(report.persistent()))) {
      findings.warning(
          "no-persistence",
          "The master saves nothing. If it restarts, its replicas may copy its empty data before a failover stops them.",
          "Set 'appendonly yes' or a 'save' rule on every server, or keep it from being restarted automatically.");
    } else if (!ofMaster.isEmpty()
        && ofMaster.stream().allMatch(report -> report.persistent() == null)) {
      findings.note(
          "persistence-unknown",
          "The master keeps no append-only file, and will not say whether it saves snapshots.",
          "Look at its 'save' setting, or give the sentinels' user +config|get.");
    }
  }

  private Stream<ServerReport> reports() {
    return probes.values().stream().flatMap(List::stream);
  }

  /** The servers of which it holds, and the sentinels that say so unless all do; or "". */
  private String where(Predicate<ServerReport> holds) {
    Set<String> servers = new TreeSet<>();
    Set<String> sentinels = new TreeSet<>();
    probes.forEach(
        (sentinel, reports) ->
            reports.stream()
                .filter(holds)
                .forEach(
                    report -> {
                      servers.add(report.address());
                      sentinels.add(sentinel);
                    }));
    boolean onlySome = !servers.isEmpty() && sentinels.size() < probes.size();
    return String.join(", ", servers)
        + (onlySome ? " (for sentinel " + String.join(", ", sentinels) + ")" : "");
  }
}
