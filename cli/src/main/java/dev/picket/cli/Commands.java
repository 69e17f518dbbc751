package dev.picket.cli;

import dev.picket.cli.command.CheckCommand;
import dev.picket.cli.command.CompletionCommand;
import dev.picket.cli.command.HistoryCommand;
import dev.picket.cli.command.PauseCommand;
import dev.picket.cli.command.ResumeCommand;
import dev.picket.cli.command.StatusCommand;
import dev.picket.cli.command.SwitchoverCommand;
import dev.picket.cli.command.WatchCommand;
import dev.picket.cli.demo.DemoCommand;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import dev.picket.cli.terminal.Terminal;
import dev.picket.sentinel.Version;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help;
import picocli.CommandLine.HelpCommand;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;

/** The {@code picket} command's help, and all that it does besides running a server. */
@Command(
    name = "picket",
    customSynopsis = {"picket FILE [--name value ...] [-]", "   or: picket COMMAND [OPTION ...]"},
    description = {
      "",
      "Picket keeps Redis and Valkey available. Given a file, it runs a sentinel:",
      "",
      "  FILE           A sentinel.conf. State is saved in it unless it is read-only.",
      "  --name value   Any directive, which then overrides the file: --port 26380",
      "  -              Also read directives from standard input.",
      ""
    },
    commandListHeading = "%nCommands:%n",
    footer = {
      "",
      "Commands ask the sentinel at 127.0.0.1:26379 unless -h and -p name another.",
      "Start with 'picket status'. 'picket COMMAND --help' gives options and examples."
    },
    subcommands = {
      StatusCommand.class,
      HistoryCommand.class,
      WatchCommand.class,
      CheckCommand.class,
      SwitchoverCommand.class,
      PauseCommand.class,
      ResumeCommand.class,
      DemoCommand.class,
      CompletionCommand.class,
      HelpCommand.class
    })
public final class Commands implements Supplier<Terminal> {
  /** Their exit codes say whether the change was made, whatever became of the report. */
  private static final Set<String> CHANGES = Set.of("switchover", "pause", "resume");

  private final Terminal terminal;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  @SuppressWarnings("UnusedVariable") // picocli acts on it.
  private boolean help;

  @Option(
      names = {"-v", "--version"},
      versionHelp = true,
      description = "Show the version.")
  @SuppressWarnings("UnusedVariable") // picocli acts on it.
  private boolean version;

  private Commands(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public Terminal get() {
    return terminal;
  }

  static int run(List<String> arguments) {
    Terminal terminal = Terminal.ofThisProcess();
    int exitCode = run(arguments, terminal);
    // A reader that leaves early, as head does, has all that it wants.
    if (!terminal.out().checkError() || Terminal.outputGoesToAProgram()) {
      return exitCode;
    }
    terminal.complain("Cannot write to standard output, so what it holds is incomplete.");
    return exitCode == Exit.OK && !CHANGES.contains(arguments.get(0)) ? Exit.FAILED : exitCode;
  }

  /** Runs one command line, and returns its exit code. */
  public static int run(List<String> arguments, Terminal terminal) {
    String first = arguments.get(0);
    if (first.startsWith("-") && arguments.stream().anyMatch(Picket.SUBCOMMANDS::contains)) {
      terminal.complain("The command comes first, and its options follow: picket status -p 26380");
      return Exit.USAGE;
    }
    return parser(terminal).execute(arguments.toArray(String[]::new));
  }

  /**
   * With redis-sentinel's streams and exit codes, and the line that scripts take a version from.
   */
  static int runAsRedis(String option) {
    Terminal terminal = Terminal.ofThisProcess();
    if (option.equals("-v") || option.equals("--version")) {
      terminal.line(
          "Redis server v=%s sha=00000000:0 malloc=jvm bits=64 build=0 picket=%s"
              .formatted(Version.REDIS, Version.PICKET));
      return 0;
    }
    parser(terminal).usage(terminal.err(), Help.Ansi.OFF);
    return 1;
  }

  static CommandLine parser(Terminal terminal) {
    CommandLine parser = new CommandLine(new Commands(terminal));
    parser.getCommandSpec().version("Picket " + Version.PICKET);
    return parser
        .setOut(terminal.out())
        .setErr(terminal.err())
        .setColorScheme(Help.defaultColorScheme(terminal.colour() ? Help.Ansi.ON : Help.Ansi.OFF))
        // A password or a master's name may begin with @.
        .setExpandAtFiles(false)
        // Otherwise the event -pause, or a password that begins alike, is taken for -p.
        .setAllowOptionsAsOptionParameters(true)
        .setExecutionStrategy(Commands::execute)
        .setParameterExceptionHandler((mistake, arguments) -> explain(mistake, terminal))
        .setExecutionExceptionHandler(
            (exception, command, parsed) -> {
              if (exception instanceof Failure failure) {
                terminal.complain(String.valueOf(failure.getMessage()));
                return failure.exitCode();
              }
              throw exception;
            });
  }

  /** An empty shell variable leaves an option without its value, which must not be the next one. */
  private static int execute(ParseResult parsed) {
    for (CommandLine command : parsed.asCommandLineList()) {
      for (OptionSpec option : command.getParseResult().matchedOptions()) {
        for (String value : option.originalStringValues()) {
          if (command.getCommandSpec().optionsMap().containsKey(value.split("=", 2)[0])) {
            throw new ParameterException(
                command, "Missing required parameter for option '" + option.longestName() + "'");
          }
        }
      }
    }
    return new CommandLine.RunLast().execute(parsed);
  }

  private static int explain(ParameterException mistake, Terminal terminal) {
    terminal.complain(String.valueOf(mistake.getMessage()));
    terminal.note(
        "Try '" + mistake.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
    return Exit.USAGE;
  }
}
