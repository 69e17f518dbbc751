package dev.picket.cli;

import dev.picket.resp.process.Executable;
import dev.picket.sentinel.Launch;
import dev.picket.sentinel.config.Invocation;
import dev.picket.store.StoreLaunch;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/**
 * The entry point. A server's options are open-ended and its start-up time matters, so nothing here
 * loads picocli: that is left to {@link Commands}.
 */
public final class Picket {
  /** The subcommands that {@link Commands} runs. Any other first word is a sentinel's file. */
  static final Set<String> SUBCOMMANDS =
      Set.of(
          "demo",
          "status",
          "history",
          "watch",
          "check",
          "switchover",
          "pause",
          "resume",
          "completion",
          "help");

  private static final Set<String> OWN_OPTIONS = Set.of("-h", "--help", "-v", "--version");

  private Picket() {}

  public static void main(String[] args) {
    System.exit(run(List.of(args)));
  }

  private static int run(List<String> arguments) {
    String first = arguments.isEmpty() ? "" : arguments.get(0);
    if (hasRedisName()) {
      return OWN_OPTIONS.contains(first) ? Commands.runAsRedis(first) : runSentinel(arguments);
    }
    if (first.equals("store")) {
      return StoreLaunch.run(arguments.subList(1, arguments.size()));
    }
    boolean subcommandComesLate =
        first.startsWith("-") && arguments.stream().anyMatch(SUBCOMMANDS::contains);
    if (SUBCOMMANDS.contains(first) || OWN_OPTIONS.contains(first) || subcommandComesLate) {
      return Commands.run(arguments);
    }
    int exitCode = runSentinel(arguments);
    if (exitCode != 0 && (first.isEmpty() || !Files.exists(Path.of(first)))) {
      System.err.println("For the commands and their options, run: picket --help");
    }
    return exitCode;
  }

  private static boolean hasRedisName() {
    return Executable.name().contains("redis-") || Executable.name().contains("valkey-");
  }

  private static int runSentinel(List<String> arguments) {
    if (Executable.name().contains("-server") && !arguments.contains(Invocation.SENTINEL_FLAG)) {
      System.err.println(
          "Under the name " + Executable.name() + ", Picket runs only with --sentinel.");
      return 1;
    }
    return Launch.run(arguments);
  }
}
