package dev.picket.cli.check;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.sentinel.DryRun;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.MasterNames;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.Statement;
import dev.picket.sentinel.config.StatementParser;
import dev.picket.sentinel.state.Store;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks a sentinel's file, as the user who runs this, without the network. */
public final class FileCheck {
  private final List<Finding> all = new ArrayList<>();
  private final Findings ofFile;

  private FileCheck(Path file) {
    ofFile = new Findings(all, file.toString());
  }

  public static List<Finding> of(Path file) {
    FileCheck check = new FileCheck(file);
    DryRun run = DryRun.of(file);
    run.errors().stream()
        .sorted(
            Comparator.comparingInt(
                error -> error.line().map(ConfigLine::number).orElse(Integer.MAX_VALUE)))
        .forEach(check::report);
    if (run.errors().size() == DryRun.MAX_ERRORS) {
      check.ofFile.error(
          "too-many-errors",
          "The check stopped after " + DryRun.MAX_ERRORS + " errors.",
          "Make sure that this is a sentinel's file.");
    }
    if (run.store() != null) {
      check.review(run.store(), run.errors().isEmpty());
    }
    return check.all;
  }

  private void report(ConfigException error) {
    String message = String.valueOf(error.getMessage()).replaceAll("([^.!?])$", "$1.");
    ConfigLine line = error.line().map(StatementParser::withoutSecrets).orElse(null);
    if (line == null) {
      ofFile.error(
          "cannot-start", message, "Put that right, and check again: it may hide other errors.");
    } else {
      new Findings(all, DryRun.place(line))
          .error(
              "bad-line",
              "'" + line.text().replace('\t', ' ') + "': " + message,
              message.startsWith("No such master")
                  ? "Correct the name, or the 'sentinel monitor' line that should define it."
                  : "Correct or remove the line.");
    }
  }

  private void review(Store store, boolean whole) {
    Settings settings = store.settings();
    reviewFiles(store);
    if (whole && settings.all(Directives.MONITOR).isEmpty()) {
      ofFile.warning(
          "no-master",
          "No master is monitored.",
          "Add 'sentinel monitor NAME HOST PORT QUORUM', or send SENTINEL MONITOR after the start.");
    }
    for (Statement monitor : settings.all(Directives.MONITOR)) {
      MasterNames.warning(monitor.arg(0))
          .ifPresent(
              text ->
                  ofFile.warning(
                      "comma-in-name", text, "Rename it, on every sentinel and in the clients."));
      if (monitor.number() == 1) {
        ofFile.warning(
            "quorum-of-one",
            "The quorum of "
                + monitor.arg(0)
                + " is 1, so one sentinel's bad link can start a failover.",
            "Run three sentinels with a quorum of 2.");
      }
    }
    for (String text : settings.webhookWarnings()) {
      ofFile.warning("duplicate-webhook", text, "Merge the two lines, or give each its own URL.");
    }
    if (isOpenToAll(settings)) {
      ofFile.warning(
          "no-password",
          "It listens on every address without a password, so anyone who can reach it can force a failover.",
          "Set 'requirepass', the same on every sentinel, or 'bind' it to a private address.");
    }
    if (!settings.withoutEffect().isEmpty()) {
      ofFile.note(
          "no-effect",
          "These directives have no effect in Picket: "
              + String.join(", ", settings.withoutEffect())
              + ".",
          "Keep them if you may go back to Redis Sentinel.");
    }
    store
        .notes()
        .forEach(note -> ofFile.note("saved-state", note, "Nothing, if that is what you expect."));
  }

  private void reviewFiles(Store store) {
    Settings settings = store.settings();
    Path dir = settings.dir();
    if (Stream.of("/tmp", "/var/tmp", "/run", "/dev/shm").map(Path::of).anyMatch(dir::equals)) {
      ofFile.warning(
          "volatile-dir",
          "The Raft log lives in " + dir + ", which a reboot may empty.",
          "Set 'dir' to a folder that lasts, such as /var/lib/picket.");
    }
    requireWritable("the Raft log in", dir);
    requireWritable("its state in", store.target());
    String logFile = settings.text("logfile");
    if (!logFile.isEmpty() && logFile.indexOf('\0') < 0) {
      requireWritable("its log file", dir.resolve(logFile));
    }
  }

  private void requireWritable(String what, Path path) {
    @Nullable Path decisive = Files.exists(path) ? path : path.getParent();
    if (decisive == null || !Files.exists(decisive)) {
      ofFile.error(
          "missing-folder",
          "It cannot write " + what + " " + path + ": the folder does not exist.",
          "Create the folder, or name another.");
    } else if (!Files.isWritable(decisive)) {
      ofFile.warning(
          "not-writable",
          "As this user it could not write " + what + " " + path + ".",
          "Check again as the user that runs the sentinel, and give that user the right.");
    }
  }

  private static boolean isOpenToAll(Settings settings) {
    boolean everywhere =
        settings
            .find("bind")
            .map(
                bind ->
                    bind.args().stream()
                        .anyMatch(host -> host.matches("-?(\\*|::\\*?|0\\.0\\.0\\.0)")))
            .orElse(true);
    boolean guarded =
        !settings.text("requirepass").isEmpty()
            || !settings.text("aclfile").isEmpty()
            || settings.isOn("protected-mode")
            || settings
                .find("user", "default")
                .filter(user -> !user.args().contains("nopass"))
                .isPresent();
    return everywhere && !guarded && settings.port() != 0;
  }
}
