package dev.picket.store;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigFiles;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.config.Overrides;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.ProcessLog;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.process.Daemon;
import dev.picket.resp.process.Executable;
import dev.picket.resp.process.Faults;
import dev.picket.resp.process.Lifecycle;
import dev.picket.resp.process.Signals;
import dev.picket.resp.process.Supervision;
import dev.picket.store.config.ConfigReader;
import dev.picket.store.config.ProcessSettings;
import dev.picket.store.config.RedisVersion;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The life of the store's process, from its arguments to its exit code, on the main thread. */
public final class StoreLaunch {
  private static final String USAGE =
      """
      Usage: picket store [FILE] [--name value ...] [-]
      Runs the bundled Redis-compatible data server.

        FILE             A redis.conf. Without one, it has Redis's defaults and port 6379.
        --name value     Any directive, which then overrides the file: --port 6380
        -                Also read directives from standard input.
        -h, --help       Show this help.
        -v, --version    Show the version.

      The heap is sized to suit maxmemory, and without that may take 70% of the memory.
      To set another limit: PICKET_JAVA_OPTS=-Xmx4g
      """;

  private final StoreSettings settings = new StoreSettings();
  private final ConfigReader reader = new ConfigReader(settings.all);

  private StoreLaunch() {}

  /** Runs a store until it is told to stop, and returns the code to exit with. */
  public static int run(List<String> arguments) {
    String first = arguments.isEmpty() ? "" : arguments.get(0);
    if (first.equals("-h") || first.equals("--help")) {
      System.out.print(USAGE);
      return 0;
    }
    if (first.equals("-v") || first.equals("--version")) {
      System.out.println(
          "Picket store " + Executable.VERSION + ", compatible with Redis v=" + RedisVersion.TEXT);
      return 0;
    }
    StoreLaunch launch = new StoreLaunch();
    try {
      return launch.start(arguments);
    } catch (ConfigException e) {
      System.err.println(Lifecycle.describe(e, launch.reader::withoutSecrets));
    } catch (IOException e) {
      System.err.println(e.getMessage());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return 1;
  }

  /** The settings that a start would have, but for those on standard input. */
  static StoreSettings settingsOf(List<String> arguments) throws ConfigException {
    StoreLaunch launch = new StoreLaunch();
    launch.read(arguments, new byte[0]);
    return launch.settings;
  }

  private static boolean readsInput(List<String> arguments) {
    return !arguments.isEmpty() && arguments.get(arguments.size() - 1).equals("-");
  }

  /** Returns the config file, if there is one. */
  private @Nullable Path read(List<String> arguments, byte[] input) throws ConfigException {
    boolean hasFile = !arguments.isEmpty() && !arguments.get(0).startsWith("-");
    Path file = hasFile ? Path.of(arguments.get(0)).toAbsolutePath() : null;
    reader.read(file == null ? List.of() : ConfigFiles.linesOf(file));
    reader.read(ConfigText.lines("standard input", ConfigText.decode(input)));
    int end = arguments.size() - (readsInput(arguments) ? 1 : 0);
    reader.read(Overrides.parse(arguments.subList(hasFile ? 1 : 0, end)));
    return file;
  }

  private int start(List<String> arguments)
      throws ConfigException, IOException, InterruptedException {
    byte[] input =
        readsInput(arguments) ? System.in.readNBytes(ConfigText.MAX_FILE_BYTES) : new byte[0];
    Path file = read(arguments, input);
    reader.refuseUnsupported();
    ProcessSettings process = settings.process;
    if (Daemon.isDue(process.daemonize.get(), Supervision.detect(process.supervised.get()))) {
      return Daemon.startCopy(
          Stream.concat(Stream.of("store"), arguments.stream()).toList(), input);
    }
    ProcessLog log = process.openLog();
    try {
      serve(file, log);
      return 0;
    } catch (ConfigException | IOException e) {
      if (process.logsToFile()) {
        log.write(Level.WARNING, String.valueOf(e.getMessage()));
      }
      log.flush();
      throw e;
    }
  }

  private void serve(@Nullable Path file, ProcessLog log) throws ConfigException, IOException {
    ProcessSettings process = settings.process;
    CompletableFuture<DataServer> started = new CompletableFuture<>();
    Signals.handle("HUP", () -> {});
    for (String signal : List.of("TERM", "INT")) {
      Signals.handle(
          signal,
          () -> {
            var unused = started.thenAccept(store -> store.signalled(signal));
          });
    }
    Lifecycle lifecycle = new Lifecycle(log, process.supervised.get(), process.pidFile());
    lifecycle.starting(List.of(), reader.withoutEffect());
    Faults faults = new Faults(log);
    Thread.setDefaultUncaughtExceptionHandler((thread, fault) -> faults.accept(fault));
    DataServer store = new DataServer(settings, file, VertxLoop.start(faults), log);
    CompletableFuture<Void> loaded = store.start();
    started.complete(store);
    await(CompletableFuture.anyOf(loaded, store.stopped()));
    if (!store.stopped().isDone()) {
      log.write(Level.NOTICE, "Ready to accept connections");
      lifecycle.ready();
      await(store.stopped());
    }
    lifecycle.stopped("The store");
  }

  private static void await(CompletableFuture<?> step) throws IOException {
    try {
      step.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      throw e;
    }
  }
}
