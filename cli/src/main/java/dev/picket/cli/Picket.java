package dev.picket.cli;

import dev.picket.resp.process.Executable;
import dev.picket.sentinel.Launch;
import dev.picket.sentinel.Version;
import dev.picket.sentinel.config.Invocation;
import dev.picket.store.StoreLaunch;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The {@code picket} command. */
@Command(
    name = "picket",
    customSynopsis = "picket FILE [--name value ...] [-]",
    description = {
      "Runs a sentinel: a high-availability supervisor for Redis and Valkey.",
      "",
      "  FILE             A sentinel.conf. State is saved in it unless it is read-only.",
      "  --name value     Any directive, which then overrides the file: --port 26380",
      "  -                Also read directives from standard input.",
      ""
    })
public final class Picket implements Callable<Integer> {
  private static final List<String> OWN_OPTIONS = List.of("-h", "--help", "-v", "--version");

  @Option(
      names = {"-h", "--help"},
      description = "Show this help.")
  private boolean help;

  @Option(
      names = {"-v", "--version"},
      description = "Show the version.")
  private boolean version;

  @Spec
  @SuppressWarnings("NullAway.Init") // picocli sets it.
  private CommandSpec spec;

  public static void main(String[] args) {
    List<String> arguments = List.of(args);
    // A sentinel's options are open-ended and its start-up time matters, so it bypasses picocli.
    if (args.length > 0 && args[0].equals("store")) {
      System.exit(StoreLaunch.run(arguments.subList(1, args.length)));
    } else if (args.length > 0 && (OWN_OPTIONS.contains(args[0]) || isSubcommand(args[0]))) {
      System.exit(new CommandLine(new Picket()).execute(args));
    } else if (Executable.name().contains("-server")
        && !arguments.contains(Invocation.SENTINEL_FLAG)) {
      System.err.println(
          "Under the name " + Executable.name() + ", Picket runs only with --sentinel.");
      System.exit(1);
    } else {
      System.exit(Launch.run(arguments));
    }
  }

  private static boolean isSubcommand(String word) {
    for (Class<?> subcommand : Picket.class.getAnnotation(Command.class).subcommands()) {
      if (subcommand.getAnnotation(Command.class).name().equals(word)) {
        return true;
      }
    }
    return false;
  }

  /** The streams and exit codes are those of redis-sentinel. */
  @Override
  public Integer call() {
    if (version && !help) {
      spec.commandLine().getOut().println(versionLine());
      return 0;
    }
    spec.commandLine().usage(spec.commandLine().getErr());
    return 1;
  }

  /** Scripts that call it by Redis's name pick the version out of Redis's line. */
  private static String versionLine() {
    return Executable.name().matches(".*(redis|valkey)-.*")
        ? "Redis server v=%s sha=00000000:0 malloc=jvm bits=64 build=0 picket=%s"
            .formatted(Version.REDIS, Version.PICKET)
        : "Picket " + Version.PICKET;
  }
}
