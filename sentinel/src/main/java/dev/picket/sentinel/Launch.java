package dev.picket.sentinel;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.ProcessLog;
import dev.picket.resp.log.Syslog;
import dev.picket.resp.log.Threshold;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.config.FileErrors;
import dev.picket.sentinel.config.Invocation;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.StatementParser;
import dev.picket.sentinel.process.Daemon;
import dev.picket.sentinel.process.StopRequest;
import dev.picket.sentinel.process.Supervision;
import dev.picket.sentinel.state.Store;
import dev.picket.sentinel.warmup.WarmUp;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The life of the sentinel process, from its arguments to its exit code, on the main thread. */
public final class Launch {
  private static final Path DAEMON_PID_FILE = Path.of("/var/run/redis.pid");
  private static final long PID = ProcessHandle.current().pid();

  private final Store store;
  private final Settings settings;
  private final Supervision supervision;
  private final @Nullable Path logFile;
  private final ProcessLog log;

  private Launch(Store store, Supervision supervision) throws ConfigException {
    this.store = store;
    this.settings = store.settings();
    this.supervision = supervision;
    this.logFile = settings.path("logfile");
    Threshold threshold = Threshold.parse(settings.text("loglevel", "notice")).orElseThrow();
    Syslog syslog =
        settings.isOn("syslog-enabled")
            ? new Syslog(
                settings.text("syslog-ident", "redis"), settings.text("syslog-facility", "local0"))
            : null;
    try {
      this.log = ProcessLog.open('X', threshold, logFile, syslog);
    } catch (IOException e) {
      throw settings
          .find("logfile")
          .orElseThrow()
          .error("Can't open the log file: " + FileErrors.reason(e));
    }
  }

  /** Runs a sentinel until it is told to stop, and returns the code to exit with. */
  public static int run(List<String> arguments) {
    StopRequest stop = StopRequest.onSignals();
    try {
      Invocation invocation = Invocation.parse(arguments);
      byte[] input =
          invocation.readsInput() ? System.in.readNBytes(ConfigText.MAX_FILE_BYTES) : new byte[0];
      Store store = Store.load(invocation, input);
      Supervision supervision = Supervision.detect(store.settings().text("supervised"));
      if (store.settings().isOn("daemonize") && supervision == Supervision.NO && !Daemon.isCopy()) {
        return Daemon.startCopy(arguments, input);
      }
      new Launch(store, supervision).serve(stop);
      return 0;
    } catch (ConfigException e) {
      System.err.println(describe(e));
    } catch (IOException e) {
      System.err.println(e.getMessage());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return 1;
  }

  private static String describe(ConfigException error) {
    String message = Text.printable(String.valueOf(error.getMessage()));
    ConfigLine line = error.line().map(StatementParser::withoutSecrets).orElse(null);
    if (line == null) {
      return message;
    }
    return String.join(
        "\n",
        "",
        "*** FATAL CONFIG FILE ERROR (Picket " + Version.PICKET + ") ***",
        "Reading the configuration file, at line " + line.number() + " of " + line.source(),
        ">>> '" + Text.printable(line.text().replace('\t', ' ')) + "'",
        message);
  }

  private void serve(StopRequest stop) throws ConfigException, IOException, InterruptedException {
    Path pidFile = settings.path("pidfile");
    if (pidFile == null && Daemon.isCopy()) {
      pidFile = DAEMON_PID_FILE;
    }
    introduce();
    supervision.loading(log);
    Sentinel sentinel;
    try {
      sentinel = new Sentinel(store, log, supervision, stop);
      sentinel.start();
    } catch (IOException e) {
      if (logFile != null) {
        log.write(Level.WARNING, String.valueOf(e.getMessage()));
      }
      log.flush();
      throw e;
    }
    boolean wrotePid = pidFile != null && writePid(pidFile);
    if (Daemon.isCopy()) {
      Daemon.detach();
    }
    supervision.ready(log);
    Thread warmUp = new Thread(WarmUp::runUntilCompiled, "picket-warm-up");
    warmUp.setDaemon(true);
    warmUp.start();

    stop.await();
    log.write(Level.WARNING, "User requested shutdown...");
    supervision.stopping(log);
    sentinel.stop();
    if (pidFile != null && wrotePid) {
      removePid(pidFile);
    }
    log.write(Level.WARNING, "Sentinel is now ready to exit, bye bye...");
  }

  private void introduce() {
    log.write(Level.NOTICE, "Picket " + Version.PICKET + " is starting, pid=" + PID);
    store.notes().forEach(note -> log.write(Level.WARNING, note));
    if (!settings.withoutEffect().isEmpty()) {
      String names = String.join(", ", settings.withoutEffect());
      log.write(Level.NOTICE, "These directives have no effect in Picket: " + names);
    }
    String supervised = settings.text("supervised");
    if (supervision == Supervision.NO && List.of("systemd", "upstart").contains(supervised)) {
      log.write(Level.WARNING, supervised + " supervision requested, but it is not detected");
    }
    if (!store.target().equals(store.mainFile())) {
      log.write(Level.NOTICE, "State is saved in " + store.target());
    }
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
