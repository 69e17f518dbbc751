package dev.picket.cli.demo;

import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import dev.picket.cli.terminal.Terminal;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** {@code picket demo}. */
@Command(
    name = "demo",
    header = "Run a whole fleet on this machine, and watch it survive a crash.",
    description = {
      "",
      "Starts three stores and three sentinels on free loopback ports, writes to the master, kills it, and reports the outage and the writes lost. It then stays up for you to try, until Ctrl-C. It needs no Redis, and leaves no process or file behind.",
      ""
    },
    footer = {"", "Exit codes: 0 if no acknowledged write was lost, otherwise 1."})
public final class DemoCommand implements Callable<Integer> {
  @Option(names = "--once", description = "Exit after the report.")
  private boolean once;

  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  @SuppressWarnings("UnusedVariable") // picocli acts on it.
  private boolean help;

  @ParentCommand
  @SuppressWarnings("NullAway.Init") // picocli sets it.
  private Supplier<Terminal> terminal;

  @Override
  public Integer call() throws InterruptedException {
    try (Workshop workshop = new Workshop()) {
      Demo demo = new Demo(workshop, terminal.get());
      boolean keptAll = demo.showFailover();
      if (keptAll && !once) {
        demo.stayUp();
      }
      return keptAll ? Exit.OK : Exit.FAILED;
    } catch (IOException e) {
      throw new Failure(Exit.FAILED, "The demo cannot go on: " + e.getMessage());
    }
  }
}
