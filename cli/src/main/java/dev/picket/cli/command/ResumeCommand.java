package dev.picket.cli.command;

import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Style;
import dev.picket.cli.terminal.Terminal;
import picocli.CommandLine.Command;

/** {@code picket resume}. */
@Command(
    name = "resume",
    header = "End a pause, so that automatic failover is on again.",
    description =
        "It holds on every Picket. A master that is down by then is replaced at once. Without a pause it changes nothing.",
    exitCodeList = {
      "0:Automatic failover is on.",
      LoggedCommand.REFUSED,
      FleetCommand.USAGE,
      FleetCommand.UNREACHABLE,
      LoggedCommand.UNKNOWN
    },
    footer = {"  picket resume mymaster"})
public final class ResumeCommand extends LoggedCommand {
  @Override
  int run(Terminal terminal) {
    commit("RESUME", name);
    if (json) {
      terminal.json(PauseCommand.result(name, 0));
    } else {
      terminal.line("Automatic failover of ", Style.BOLD.of(name), " is on.");
    }
    return Exit.OK;
  }
}
