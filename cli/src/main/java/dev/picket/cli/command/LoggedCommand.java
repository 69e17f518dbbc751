package dev.picket.cli.command;

import dev.picket.cli.client.Refusal;
import dev.picket.cli.client.Session;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import picocli.CommandLine.Parameters;

/** A command that changes one master's record in the log, for which it needs a majority. */
abstract class LoggedCommand extends FleetCommand {
  static final String REFUSED = "1:Nothing was changed: no majority, or no master of that name.";
  static final String UNKNOWN = "5:No answer came in time. 'picket status' shows what holds.";

  private static final String CHECK = " 'picket status' shows whether it did.";

  @Parameters(paramLabel = "NAME", description = "The master.")
  String name = "";

  /** Sends the subcommand, and keeps a refusal apart from an outcome that nobody knows. */
  final void commit(String... words) {
    try (Session session = connect()) {
      session.map("MASTER", name);
      try {
        session.sentinel(words);
      } catch (Refusal refusal) {
        throw refusal.words().contains("may still take effect")
            ? new Failure(Exit.UNKNOWN, refusal.words() + CHECK)
            : refusal;
      } catch (Failure failure) {
        throw session.isLost()
            ? new Failure(
                Exit.UNKNOWN, failure.getMessage() + " The change may still take effect." + CHECK)
            : failure;
      }
    }
  }
}
