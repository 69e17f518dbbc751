package dev.picket.sentinel;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.config.FileErrors;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.ProcessLog;
import dev.picket.resp.log.Syslog;
import dev.picket.resp.log.Threshold;
import dev.picket.resp.process.Daemon;
import dev.picket.resp.process.Lifecycle;
import dev.picket.resp.process.Supervision;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.Invocation;
import dev.picket.sentinel.config.MasterNames;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.Statement;
import dev.picket.sentinel.config.StatementParser;
import dev.picket.sentinel.process.StopRequest;
import dev.picket.sentinel.state.Store;
import dev.picket.sentinel.warmup.WarmUp;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The life of the sentinel process, from its arguments to its exit code, on the main thread. */
public final class Launch {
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
      if (Daemon.isDue(store.settings().isOn("daemonize"), supervision)) {
        return Daemon.startCopy(arguments, input);
      }
      new Launch(store, supervision).serve(stop);
      return 0;
    } catch (ConfigException e) {
      System.err.println(Lifecycle.describe(e, StatementParser::withoutSecrets));
    } catch (IOException e) {
      System.err.println(e.getMessage());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return 1;
  }

  private void serve(StopRequest stop) throws ConfigException, IOException, InterruptedException {
    Lifecycle lifecycle = new Lifecycle(log, settings.text("supervised"), settings.path("pidfile"));
    lifecycle.starting(store.notes(), settings.withoutEffect());
    for (Statement monitor : settings.all(Directives.MONITOR)) {
      MasterNames.warning(monitor.arg(0)).ifPresent(text -> log.write(Level.WARNING, text));
    }
    settings.webhookWarnings().forEach(text -> log.write(Level.WARNING, text));
    if (!store.target().equals(store.mainFile())) {
      log.write(Level.NOTICE, "State is saved in " + store.target());
    }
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
    lifecycle.ready();
    int masters = settings.all(Directives.MONITOR).size();
    Thread warmUp = new Thread(() -> WarmUp.runIfWanted(masters), "picket-warm-up");
    warmUp.setDaemon(true);
    warmUp.start();

    stop.await();
    log.write(Level.WARNING, "User requested shutdown...");
    supervision.stopping(log);
    sentinel.stop();
    lifecycle.stopped("Sentinel");
  }
}
