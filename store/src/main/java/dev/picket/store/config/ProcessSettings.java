package dev.picket.store.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigFiles;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Directives;
import dev.picket.resp.config.FileErrors;
import dev.picket.resp.log.ProcessLog;
import dev.picket.resp.log.Syslog;
import dev.picket.resp.log.Threshold;
import dev.picket.resp.server.Client;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The settings about the process: its folder, its log, its end, and what clients may do to it. */
public final class ProcessSettings {
  /** Which clients may do something dangerous. */
  public enum Permitted {
    NO,
    YES,
    LOCAL;

    public boolean includes(Client client) {
      return this == YES || (this == LOCAL && client.isLocal());
    }
  }

  private static final List<String> SHUTDOWN_WORDS =
      List.of("default", "save", "nosave", "now", "force");

  public final Setting<Boolean> daemonize;
  public final Setting<String> supervised;
  public final Setting<Permitted> debugCommand;
  public final Setting<Integer> shutdownTimeoutSeconds;

  /** The options of SHUTDOWN that each signal stands for. */
  public final Setting<List<String>> onSigterm;

  public final Setting<List<String>> onSigint;

  final Setting<Permitted> protectedConfigs;
  private final Setting<String> dir;
  private final Setting<String> pidFile;
  private final Setting<String> logFile;
  private final Setting<Threshold> logLevel;
  private final Setting<Boolean> syslog;
  private final Setting<String> syslogIdent;
  private final Setting<String> syslogFacility;

  public ProcessSettings(Settings all) {
    dir = all.text("dir", ".").protect();
    daemonize = all.yesNo("daemonize", false).immutable();
    supervised = oneOf(all, "supervised", "no", List.of("upstart", "systemd", "auto", "no"));
    pidFile = all.text("pidfile", "").immutable();
    logFile = all.text("logfile", "").immutable();
    logLevel = all.choice("loglevel", Threshold.NOTICE);
    syslog = all.yesNo("syslog-enabled", false).immutable();
    syslogIdent = all.text("syslog-ident", "redis").immutable();
    syslogFacility = oneOf(all, "syslog-facility", "local0", Syslog.FACILITIES);
    debugCommand = all.choice("enable-debug-command", Permitted.NO).immutable();
    protectedConfigs = all.choice("enable-protected-configs", Permitted.NO).immutable();
    shutdownTimeoutSeconds = all.integer("shutdown-timeout", 10, 0, Integer.MAX_VALUE);
    onSigterm = shutdownOptions(all, "shutdown-on-sigterm");
    onSigint = shutdownOptions(all, "shutdown-on-sigint");
  }

  private static Setting<String> oneOf(
      Settings all, String name, String initial, List<String> choices) {
    Setting.Parser<String> parser =
        (words, line) -> Directives.oneOf(Settings.single(words, line), choices, line);
    return all.custom(name, initial, parser, text -> text).immutable();
  }

  private static Setting<List<String>> shutdownOptions(Settings all, String name) {
    return all.custom(
        name,
        List.of(),
        ProcessSettings::parseShutdownOptions,
        options -> options.isEmpty() ? "default" : String.join(" ", options));
  }

  private static List<String> parseShutdownOptions(List<String> words, ConfigLine line)
      throws ConfigException {
    List<String> given = new ArrayList<>();
    for (String word : String.join(" ", words).split(" ", -1)) {
      given.add(Directives.oneOf(word, SHUTDOWN_WORDS, line));
    }
    if (given.contains("save") && given.contains("nosave")) {
      throw line.error("shutdown options SAVE and NOSAVE can't be used simultaneously");
    }
    return SHUTDOWN_WORDS.stream().skip(1).filter(given::contains).toList();
  }

  public void onNewDir(Runnable listener) {
    dir.onCommit(listener);
  }

  /** The folder of the data. It is absolute once the config is read. */
  public Path dir() {
    return Path.of(dir.get());
  }

  public @Nullable Path pidFile() throws ConfigException {
    return path(pidFile);
  }

  private @Nullable Path path(Setting<String> file) throws ConfigException {
    return file.get().isEmpty()
        ? null
        : ConfigFiles.resolve(
            dir(), file.get(), why -> new ConfigException(file.name() + ": " + why));
  }

  public boolean logsToFile() {
    return !logFile.get().isEmpty();
  }

  /** Opens the log, whose level then follows {@code loglevel}. */
  public ProcessLog openLog() throws ConfigException {
    try {
      ProcessLog log =
          ProcessLog.open(
              'M',
              logLevel.get(),
              path(logFile),
              syslog.get() ? new Syslog(syslogIdent.get(), syslogFacility.get()) : null);
      logLevel.onChange(() -> log.setThreshold(logLevel.get()));
      return log;
    } catch (IOException e) {
      throw new ConfigException("Can't open the log file: " + FileErrors.reason(e));
    }
  }

  /** Has CONFIG SET take {@code dir} as relative to the folder before it, and check it. */
  void followDir() {
    ConfigFiles files = new ConfigFiles(dir());
    dir.onChange(
        () -> {
          files.enter(dir.get(), ConfigException::new);
          dir.set(files.dir().toString());
        });
  }
}
