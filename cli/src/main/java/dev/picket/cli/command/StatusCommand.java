package dev.picket.cli.command;

import com.google.gson.JsonElement;
import dev.picket.cli.client.Failover;
import dev.picket.cli.client.Session;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Terminal;
import dev.picket.cli.view.StatusView;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.command.HistoryJson;
import dev.picket.sentinel.status.Json;
import dev.picket.sentinel.status.Status;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code picket status}. */
@Command(
    name = "status",
    header = "Show what happened, and whether the next failure would be survived.",
    description = {
      "For each master: what is wrong, how many more servers and sentinels may fail, the replicas"
          + " with their lag, the sentinels with their leader, and the last failover with the reason"
          + " for its choice.",
      "",
      "More than 3 masters get one line each, and the 3 that most need attention are shown in full."
          + " There SURVIVES counts machines, each with a server and a sentinel."
    },
    exitCodeList = {
      "0:All is well.",
      "1:A master is down or could not be replaced, or no master has that name.",
      FleetCommand.USAGE,
      FleetCommand.UNREACHABLE,
      "4:Something needs attention, such as a lost replica or a pause."
    },
    footer = {"  picket status", "  picket status mymaster -h 10.0.0.5 --json"})
public final class StatusCommand extends FleetCommand {
  private static final int MAX_IN_FULL = 3;

  @Parameters(paramLabel = "NAME", arity = "0..1", description = "A master (default: all).")
  private @Nullable String name;

  @Override
  int run(Terminal terminal) {
    try (Session session = connect()) {
      JsonElement reply = session.statusJson(name);
      Status status = Json.read(reply.toString(), Status.class);
      if (json) {
        terminal.json(reply);
      } else {
        print(terminal, session, status);
      }
      if (status.masters().stream().anyMatch(master -> master.health() == Status.Health.CRITICAL)) {
        return Exit.FAILED;
      }
      boolean well =
          status.masters().stream().allMatch(master -> master.health() == Status.Health.OK);
      return well && isAtWork(status) ? Exit.OK : Exit.WARNING;
    }
  }

  private static boolean isAtWork(Status status) {
    return status.notReady().isEmpty() && !status.tilt() && status.faults().isEmpty();
  }

  private void print(Terminal terminal, Session session, Status status) {
    StatusView view = new StatusView(terminal);
    List<JsonElement> entries = Failover.history(session, name == null ? "*" : name);
    Map<String, List<Failover>> histories =
        entries.stream()
            .map(Failover::of)
            .sorted(Comparator.comparingLong(Failover::epoch).reversed())
            .collect(Collectors.groupingBy(entry -> Text.printable(entry.master())));
    view.printSentinel(session.address().toString(), status);
    List<Status.Master> inFull = status.masters();
    if (inFull.isEmpty()) {
      terminal.line("It monitors no master.");
    } else if (inFull.size() > MAX_IN_FULL) {
      Map<String, Failover> newest = new HashMap<>();
      histories.forEach((master, history) -> newest.put(master, history.get(0)));
      terminal.line();
      view.printOverview(status.masters(), newest);
      inFull = mostInNeed(status.masters(), newest);
    }
    for (Status.Master master : inFull) {
      terminal.line();
      List<Failover> history = histories.getOrDefault(master.name(), List.of());
      if (history.isEmpty() && entries.size() >= HistoryJson.MAX_ENTRIES) {
        history = Failover.history(session, master.name()).stream().map(Failover::of).toList();
      }
      view.printMaster(master, history);
    }
  }

  /** The least healthy, and then those that failed over last. */
  private static List<Status.Master> mostInNeed(
      List<Status.Master> masters, Map<String, Failover> newest) {
    Comparator<Status.Master> byHealth =
        Comparator.comparing(
            Status.Master::health, Comparator.nullsLast(Comparator.naturalOrder()));
    return masters.stream()
        .filter(master -> master.health() != Status.Health.OK || newest.containsKey(master.name()))
        .sorted(byHealth.thenComparing(master -> startOf(newest.get(master.name()))).reversed())
        .limit(MAX_IN_FULL)
        .toList();
  }

  private static Instant startOf(@Nullable Failover entry) {
    return entry == null ? Instant.MIN : entry.start();
  }
}
