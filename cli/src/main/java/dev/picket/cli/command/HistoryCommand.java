package dev.picket.cli.command;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import dev.picket.cli.client.Failover;
import dev.picket.cli.client.Session;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import dev.picket.cli.terminal.Terminal;
import dev.picket.cli.view.FailoverView;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code picket history}. */
@Command(
    name = "history",
    header = "List past failovers, with their causes, times and choices.",
    description = {
      "Newest first, and the same on every sentinel. Each master's last 20 promotions are kept, and"
          + " its last 10 attempts that were given up. Steps are timed from the failover's start. A sentinel that has restarted knows them once a majority is up."
    },
    exitCodeList = {
      "0:Listed.",
      "1:No master has that name.",
      FleetCommand.USAGE,
      FleetCommand.UNREACHABLE
    },
    footer = {"  picket history mymaster -n 1", "  picket history --json"})
public final class HistoryCommand extends FleetCommand {
  @Parameters(paramLabel = "NAME", arity = "0..1", description = "A master (default: all).")
  private String name = "*";

  @Option(
      names = {"-n", "--limit"},
      paramLabel = "COUNT",
      description = "Show only so many.")
  private int limit = Integer.MAX_VALUE;

  @Override
  int run(Terminal terminal) {
    if (limit < 1) {
      throw new Failure(Exit.USAGE, "--limit must be at least 1.");
    }
    List<JsonElement> entries;
    try (Session session = connect()) {
      entries = Failover.history(session, name).stream().limit(limit).toList();
    }
    if (json) {
      JsonArray array = new JsonArray();
      entries.forEach(array::add);
      terminal.json(array);
    } else if (entries.isEmpty()) {
      terminal.line("No failover is on record.");
    } else {
      for (int i = 0; i < entries.size(); i++) {
        if (i > 0) {
          terminal.line();
        }
        Failover entry = Failover.of(entries.get(i));
        new FailoverView(terminal, entry, "").print(entry.master());
      }
    }
    return Exit.OK;
  }
}
