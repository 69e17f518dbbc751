package dev.picket.resp.process;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.FileErrors;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** What a server's process tells the log, the init system and its pid file as it comes and goes. */
public final class Lifecycle {
  private static final Path DAEMON_PID_FILE = Path.of("/var/run/redis.pid");
  private static final long PID = ProcessHandle.current().pid();

  private final Log log;
  private final String supervised;
  private final Supervision supervision;
  private final @Nullable Path pidFile;
  private boolean wrotePid;

  public Lifecycle(Log log, String supervised, @Nullable Path pidFile) {
    this.log = log;
    this.supervised = supervised;
    this.supervision = Supervision.detect(supervised);
    this.pidFile = pidFile == null && Daemon.isCopy() ? DAEMON_PID_FILE : pidFile;
  }

  /** The report of a config that the process cannot start with. */
  public static String describe(ConfigException error, UnaryOperator<ConfigLine> withoutSecrets) {
    String message = Text.printable(String.valueOf(error.getMessage()));
    ConfigLine line = error.line().map(withoutSecrets).orElse(null);
    if (line == null) {
      return message;
    }
    return String.join(
        "\n",
        "",
        "*** FATAL CONFIG FILE ERROR (Picket " + Executable.VERSION + ") ***",
        "Reading the configuration file, at line " + line.number() + " of " + line.source(),
        ">>> '" + Text.printable(line.text().replace('\t', ' ')) + "'",
        message);
  }

  public void starting(List<String> warnings, List<String> withoutEffect) {
    log.write(Level.NOTICE, "Picket " + Executable.VERSION + " is starting, pid=" + PID);
    warnings.forEach(warning -> log.write(Level.WARNING, warning));
    if (!withoutEffect.isEmpty()) {
      String names = String.join(", ", withoutEffect);
      log.write(Level.NOTICE, "These directives have no effect in Picket: " + names);
    }
    if (supervision == Supervision.NO && List.of("systemd", "upstart").contains(supervised)) {
      log.write(Level.WARNING, supervised + " supervision requested, but it is not detected");
    }
    supervision.loading(log);
  }

  public void ready() throws IOException {
    wrotePid = pidFile != null && writePid(pidFile);
    if (Daemon.isCopy()) {
      Daemon.detach();
    }
    supervision.ready(log);
  }

  public void stopped(String who) {
    if (pidFile != null && wrotePid) {
      removePid(pidFile);
    }
    log.write(Level.WARNING, who + " is now ready to exit, bye bye...");
  }

  private boolean writePid(Path file) {
    try {
      Files.writeString(file, PID + "\n");
      return true;
    } catch (IOException e) {
      log.write(Level.WARNING, "Cannot write the pid file " + file + ": " + FileErrors.reason(e));
      return false;
    }
  }

  private void removePid(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      log.write(Level.WARNING, "Cannot remove the pid file " + file + ": " + FileErrors.reason(e));
    }
  }
}
