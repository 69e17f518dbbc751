package dev.picket.cli.command;

import com.google.gson.JsonElement;
import dev.picket.cli.client.Failover;
import dev.picket.cli.client.Refusal;
import dev.picket.cli.client.Session;
import dev.picket.cli.terminal.Durations;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import dev.picket.cli.terminal.Terminal;
import dev.picket.cli.view.FailoverView;
import dev.picket.resp.link.Address;
import dev.picket.sentinel.status.Status;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code picket switchover}. */
@Command(
    name = "switchover",
    header = "Make a replica the master, without losing a write.",
    description = {
      "Says who will be demoted, asks, shows the steps and waits for the outcome. The replica"
          + " catches up, writes are held for a moment, the roles are swapped, and clients are"
          + " disconnected so that they find the new master. If that cannot be done without loss,"
          + " the master stays.",
      "",
      "It works during a pause, and without a majority of the sentinels."
    },
    exitCodeList = {
      "0:The replica is the master.",
      "1:Not confirmed, refused or given up. The master is the same, unless a failover has chosen another replica than --to names.",
      FleetCommand.USAGE,
      FleetCommand.UNREACHABLE,
      "5:The outcome is not known yet. 'picket history' will show it."
    },
    footer = {
      "  picket switchover mymaster",
      "  picket switchover mymaster --to 10.0.0.7:6379 --yes"
    })
public final class SwitchoverCommand extends FleetCommand {
  @Parameters(paramLabel = "NAME", description = "The master.")
  private String name = "";

  @Option(
      names = "--to",
      paramLabel = "HOST:PORT",
      description = "The replica to promote (default: the best by priority, then offset).")
  private @Nullable String to;

  @Option(
      names = {"-y", "--yes"},
      description = "Do not ask.")
  private boolean yes;

  @Option(
      names = "--force",
      description = "Go ahead without the master, as when it is dead. Writes may be lost.")
  private boolean force;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      converter = Durations.class,
      description = "How long to wait for the outcome (default: 60s).")
  private Duration timeout = Duration.ofMinutes(1);

  @Override
  int run(Terminal terminal) throws InterruptedException {
    Address target =
        to == null
            ? null
            : Session.parse(to)
                .orElseThrow(
                    () -> new Failure(Exit.USAGE, "--to needs HOST:PORT, not '" + to + "'."));
    Status.Master master;
    try (Session session = connect()) {
      master = session.status(name).masters().get(0);
    }
    announce(terminal, master, target);
    if (!yes && !terminal.confirms("Go ahead?")) {
      throw new Failure(
          Exit.FAILED, "Nothing was changed. To go ahead without being asked, add --yes.");
    }
    // The answer may have been long in coming.
    try (Session session = connect()) {
      String now = session.status(name).masters().get(0).address();
      if (!now.equals(master.address())) {
        throw new Failure(
            Exit.FAILED, "The master has changed to " + now + " meanwhile, so nothing was done.");
      }
      try (Progress progress = new Progress(terminal, session, name, master)) {
        request(session, target);
        return report(terminal, progress.await(timeout), target);
      }
    }
  }

  private void announce(Terminal terminal, Status.Master master, @Nullable Address target) {
    if (target != null && target.toString().equals(master.address())) {
      throw new Failure(Exit.FAILED, target + " is the master of " + name + " already.");
    }
    String candidates =
        master.replicas().stream()
            .filter(Status.Replica::promotable)
            .map(Status.Replica::address)
            .collect(Collectors.joining(", "));
    terminal.note(
        "This demotes "
            + master.address()
            + ", the master of "
            + name
            + ", and disconnects its clients.");
    terminal.note(
        "It promotes "
            + (target != null
                ? target
                : candidates.contains(",")
                    ? "the best of " + candidates
                    : candidates.isEmpty() ? "a replica, but none looks fit" : candidates)
            + ".");
    if (force) {
      terminal.note("With --force, writes that have not reached that replica are lost.");
    }
  }

  private void request(Session session, @Nullable Address target) {
    List<String> words =
        new ArrayList<>(List.of("FAILOVER", name, force ? "FORCE" : "COORDINATED"));
    if (target != null) {
      words.addAll(List.of("TO", target.host(), Integer.toString(target.port())));
    }
    try {
      session.sentinel(words.toArray(String[]::new));
    } catch (Refusal refusal) {
      String advice =
          switch (refusal.code()) {
            case "NOGOODSLAVE" -> " 'picket status " + name + "' says why.";
            case "INPROG" -> " 'picket history " + name + "' shows it.";
            default ->
                refusal.words().contains("coordinated")
                    ? " --force goes ahead without it, and may lose writes."
                    : "";
          };
      throw new Failure(Exit.FAILED, refusal.words() + advice);
    } catch (Failure failure) {
      // A request that may have arrived is followed up like one that did.
      if (!session.isLost()) {
        throw failure;
      }
    }
  }

  private int report(Terminal terminal, JsonElement outcome, @Nullable Address target) {
    Failover entry = Failover.of(outcome);
    if (json) {
      terminal.json(outcome);
    } else {
      terminal.line();
      new FailoverView(terminal, entry, "").print(name);
    }
    if (entry.isAborted()) {
      return Exit.FAILED;
    } else if (target != null && !promotes(entry, target)) {
      throw new Failure(
          Exit.FAILED,
          "A failover has made " + entry.newMaster() + " the master, not " + target + ".");
    }
    return Exit.OK;
  }

  /** The history may spell the host of a request's target in another way than the operator did. */
  private static boolean promotes(Failover entry, Address target) {
    String master = String.valueOf(entry.newMaster());
    return master.equals(target.toString())
        || (entry.wasRequested() && master.endsWith(":" + target.port()));
  }
}
