package dev.picket.cli.view;

import dev.picket.cli.client.Failover;
import dev.picket.cli.terminal.Durations;
import dev.picket.cli.terminal.Style;
import dev.picket.cli.terminal.Terminal;
import dev.picket.sentinel.status.Json;
import dev.picket.sentinel.status.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Shows a sentinel's status: the verdict first, then the evidence. */
public record StatusView(Terminal terminal) {
  /** What the sentinel that was asked says of itself. */
  public void printSentinel(String address, Status status) {
    Status.Raft raft = status.raft();
    String leader =
        raft.leader() == null ? "no leader" : "leader " + FailoverView.shortId(raft.leader());
    terminal.line(
        Style.FAINT.of(
            "Picket "
                + status.version()
                + " at "
                + address
                + "; Raft group of "
                + raft.members()
                + ", "
                + leader));
    if (raft.leader() == null) {
      terminal.line(
          Style.WARNING.of("Without a leader, it may not know of every failover and pause."));
    }
    if (status.tilt()) {
      terminal.line(
          Style.WARNING.of("It has just stalled (TILT), so what it says may be out of date."));
    }
    status
        .faults()
        .forEach(fault -> terminal.line(Style.WARNING.of("Its machine has a fault: " + fault)));
    status.notReady().forEach(reason -> terminal.line(Style.WARNING.of("Not ready: " + reason)));
  }

  /** One line for each master, with its newest failover if that is in the map. */
  public void printOverview(List<Status.Master> masters, Map<String, Failover> newest) {
    List<List<Object>> rows = new ArrayList<>();
    for (Status.Master master : masters) {
      Failover last = newest.get(master.name());
      rows.add(
          List.of(
              master.name(),
              health(master),
              master.address(),
              master.replicas().stream().filter(Status.Replica::promotable).count()
                  + "/"
                  + master.replicas().size(),
              master.sentinels().stream().filter(Status.Watcher::up).count()
                  + "/"
                  + master.sentinels().size(),
              master.pausedMs() > 0 ? "paused" : master.tolerance().machines(),
              last == null ? "-" : FailoverView.age(last)));
    }
    terminal.table(
        "",
        List.of(
            "NAME", "HEALTH", "MASTER", "FIT REPLICAS", "SENTINELS", "SURVIVES", "LAST FAILOVER"),
        rows);
  }

  /** The history is newest first. */
  public void printMaster(Status.Master master, List<Failover> history) {
    terminal.line(Style.BOLD.of(master.name()), "  ", health(master));
    master.problems().forEach(problem -> terminal.line("  ", Style.WARNING.of("! "), problem));
    if (master.pausedMs() > 0) {
      String reason = master.pauseReason().isEmpty() ? "" : " (" + master.pauseReason() + ")";
      terminal.line(
          "  The pause",
          reason,
          " ends in ",
          Durations.words(master.pausedMs()),
          ", or with 'picket resume ",
          master.name(),
          "'.");
    }
    printOutlook(master);
    terminal.line();
    printServers(master);
    terminal.line();
    printSentinels(master);
    terminal.line();
    printHistory(history);
  }

  private void printOutlook(Status.Master master) {
    Status.Tolerance tolerance = master.tolerance();
    boolean down = master.state() == Status.State.DOWN || master.state() == Status.State.SUSPECTED;
    if (!tolerance.canFailOver()) {
      terminal.line(
          "  ",
          Style.BAD.of(
              down
                  ? "The master is not being replaced."
                  : "The master would not be replaced if it failed now."),
          " 'picket check' says what to do.");
      return;
    }
    if (tolerance.machines() == 0) {
      terminal.line(
          "  ",
          Style.WARNING.of(
              "The master's failure would be survived, but not together with a sentinel's."));
    } else if (!down) {
      terminal.line("  ", Style.GOOD.of("The next failure would be survived."));
    }
    terminal.line(
        "  Can still lose ",
        count(tolerance.servers(), "server"),
        " and ",
        count(tolerance.sentinels(), "sentinel"),
        ".");
  }

  private static String count(int number, String thing) {
    return (number == 0 ? "no" : Integer.toString(number)) + " " + thing + (number > 1 ? "s" : "");
  }

  private void printServers(Status.Master master) {
    List<List<Object>> rows = new ArrayList<>();
    Style own = master.state() == Status.State.UP ? Style.GOOD : Style.BAD;
    rows.add(List.of(master.address(), "master", own.of(word(master.state()))));
    for (Status.Replica replica : master.replicas()) {
      Style style = replica.state() == Status.ReplicaState.IN_SYNC ? Style.GOOD : Style.BAD;
      rows.add(
          List.of(
              replica.address(),
              "replica",
              style.of(word(replica.state())),
              replica.lagBytes() == null
                  ? "-"
                  : replica.lagBytes() + " B, " + replica.lagSeconds() + " s",
              replica.priority() == null ? "-" : replica.priority(),
              replica.promotable() ? "yes" : Style.WARNING.of("no: " + replica.obstacle())));
    }
    terminal.table("  ", List.of("SERVER", "ROLE", "STATE", "LAG", "PRIORITY", "PROMOTABLE"), rows);
  }

  private void printSentinels(Status.Master master) {
    List<List<Object>> rows = new ArrayList<>();
    for (Status.Watcher sentinel : master.sentinels()) {
      rows.add(
          List.of(
              sentinel.address(),
              sentinel.stock() ? "stock" : sentinel.leader() ? "leader" : "follower",
              sentinel.up() ? Style.GOOD.of("up") : Style.BAD.of("down"),
              FailoverView.shortId(sentinel.id()) + (sentinel.self() ? " (asked)" : "")));
    }
    terminal.table("  ", List.of("SENTINEL", "ROLE", "STATE", "ID"), rows);
    terminal.line(
        Style.FAINT.of("  Quorum " + master.quorum() + ", config epoch " + master.configEpoch()));
  }

  /**
   * A later attempt, or the hand-over to a favourite, must not hide the failure that came first.
   */
  private void printHistory(List<Failover> history) {
    if (history.isEmpty()) {
      terminal.line("  No failover is on record.");
      return;
    }
    Failover last = history.get(0);
    new FailoverView(terminal, last, "  ")
        .print(
            last.isUnderWay()
                ? "Failover under way"
                : last.isAborted() ? "Last attempt" : "Last failover");
    history.stream()
        .skip(1)
        .filter(earlier -> !earlier.isAborted())
        .findFirst()
        .filter(earlier -> last.isAborted() || last.followsUp(earlier))
        .ifPresent(
            earlier -> {
              terminal.line();
              new FailoverView(terminal, earlier, "  ").print("Before that");
            });
  }

  private static Style.Span health(Status.Master master) {
    Style style =
        master.health() == Status.Health.OK
            ? Style.GOOD
            : master.health() == Status.Health.CRITICAL ? Style.BAD : Style.WARNING;
    return style.of(word(master.health()).toUpperCase(Locale.ROOT));
  }

  /** A newer sentinel may name a state that this release reads as null. */
  private static String word(@Nullable Enum<?> constant) {
    return constant == null ? "unknown" : Json.word(constant).replace('-', ' ');
  }
}
