package dev.picket.cli.command;

import com.google.gson.JsonObject;
import dev.picket.cli.terminal.Durations;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Style;
import dev.picket.cli.terminal.Terminal;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code picket pause}. */
@Command(
    name = "pause",
    header = "Turn a master's automatic failover off for a time.",
    customSynopsis = "picket pause NAME --for=TIME [OPTIONS]",
    description = {
      "The pause holds on every Picket, outlasts their restarts, and ends by itself or with 'picket"
          + " resume'. A new pause replaces the old one. 'picket switchover' still works.",
      "",
      "Meanwhile a master that dies stays down, and one that restarts empty is copied by its"
          + " replicas. To restart a master that saves nothing, switch over first."
    },
    exitCodeList = {
      "0:Paused.",
      LoggedCommand.REFUSED,
      FleetCommand.USAGE,
      FleetCommand.UNREACHABLE,
      LoggedCommand.UNKNOWN
    },
    footer = {"  picket pause mymaster --for 30m --reason 'switch firmware'"})
public final class PauseCommand extends LoggedCommand {
  @Option(
      names = "--for",
      required = true,
      paramLabel = "TIME",
      converter = Durations.class,
      description = "How long, such as 90s, 30m or 1h30m; at most 7d.")
  private Duration length = Duration.ZERO;

  @Option(
      names = "--reason",
      paramLabel = "TEXT",
      description = "Why, for 'picket status' and the event; at most 200 bytes.")
  private String reason = "";

  @Override
  int run(Terminal terminal) {
    commit("PAUSE", name, Long.toString(length.toMillis()), "REASON", reason);
    if (json) {
      terminal.json(result(name, length.toMillis()));
    } else {
      terminal.line(
          "Automatic failover of ",
          Style.BOLD.of(name),
          " is off for ",
          Durations.words(length.toMillis()),
          ".");
      terminal.line(
          "Until then, or until 'picket resume', its master is not replaced even if it dies.");
    }
    return Exit.OK;
  }

  static JsonObject result(String name, long pausedMillis) {
    JsonObject result = new JsonObject();
    result.addProperty("master", name);
    result.addProperty("paused_ms", pausedMillis);
    return result;
  }
}
