package dev.picket.cli.command;

import dev.picket.cli.client.Access;
import dev.picket.cli.client.Refusal;
import dev.picket.cli.client.Session;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import dev.picket.cli.terminal.Terminal;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** What the commands that ask a sentinel have in common. */
@Command(
    sortOptions = false,
    abbreviateSynopsis = true,
    descriptionHeading = "%n",
    parameterListHeading = "%n",
    exitCodeListHeading = "%nExit codes:%n",
    footerHeading = "%nExamples:%n")
abstract class FleetCommand implements Callable<Integer> {
  static final String USAGE = "2:The command line is wrong.";
  static final String UNREACHABLE =
      "3:The sentinel is out of reach, refuses the login, or is no Picket.";

  @Option(names = "--json", order = 90, description = "Print JSON in place of text.")
  boolean json;

  @Option(names = "--help", order = 91, usageHelp = true, description = "Show this help.")
  @SuppressWarnings("UnusedVariable") // picocli acts on it.
  private boolean help;

  @ArgGroup(validate = false, heading = "%nConnecting:%n")
  Access access = new Access();

  @ParentCommand
  @SuppressWarnings("NullAway.Init") // picocli sets it.
  private Supplier<Terminal> parent;

  /** Does the work, and returns the exit code. */
  abstract int run(Terminal terminal) throws InterruptedException;

  @Override
  public final Integer call() throws InterruptedException {
    try {
      return run(parent.get());
    } catch (Refusal refusal) {
      throw new Failure(Exit.FAILED, refusal.words());
    }
  }

  final Session connect() {
    return new Session(access, parent.get().environment(), access.address());
  }
}
