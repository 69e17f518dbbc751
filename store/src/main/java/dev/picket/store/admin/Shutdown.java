package dev.picket.store.admin;

import dev.picket.resp.log.Level;
import dev.picket.resp.process.Supervision;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Deferred;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.Server;
import dev.picket.resp.text.Text;
import dev.picket.store.config.ProcessSettings;
import dev.picket.store.engine.Busy;
import dev.picket.store.engine.Engine;
import dev.picket.store.persistence.Persistence;
import dev.picket.store.replication.Replication;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * SHUTDOWN and the signals that stand for it. Writes are paused, the replicas get time to catch up,
 * and the data goes to disk. If that fails, the store carries on.
 */
public final class Shutdown {
  private static final Set<String> OPTIONS = Set.of("save", "nosave", "now", "force", "abort");

  private final Engine engine;
  private final Server server;
  private final ProcessSettings settings;
  private final Persistence persistence;
  private final Replication replication;
  private final CompletableFuture<Void> stopped = new CompletableFuture<>();
  private @Nullable Attempt attempt;
  private boolean halfChanged;

  private static final class Attempt {
    final List<Deferred> callers = new ArrayList<>();
    Collection<String> options = List.of();
    boolean saving;
  }

  public Shutdown(
      Engine engine, ProcessSettings settings, Persistence persistence, Replication replication) {
    this.persistence = persistence;
    this.replication = replication;
    this.engine = engine;
    this.server = engine.server();
    this.settings = settings;
  }

  public Command command() {
    return Command.of("shutdown", -1, this::answer)
        .flags(Flag.ADMIN, Flag.NOSCRIPT, Flag.LOADING, Flag.STALE, Flag.NO_MULTI, Flag.ALLOW_BUSY)
        .help("[NOSAVE|SAVE] [NOW] [FORCE] [ABORT]", "Save the data and exit.");
  }

  public CompletableFuture<Void> stopped() {
    return stopped;
  }

  private void answer(Call call) {
    Set<String> options = call.texts(1).stream().map(Text::lower).collect(Collectors.toSet());
    if (!OPTIONS.containsAll(options)
        || (options.contains("save") && options.contains("nosave"))
        || (options.contains("abort") && options.size() > 1)) {
      throw CommandException.syntax();
    }
    Busy script = engine.busy();
    if (options.contains("abort")) {
      abort();
      call.reply().ok();
    } else if (script != null) {
      if (!options.contains("nosave")) {
        throw script.refusal();
      }
      log("User requested shutdown in the middle of a script, whose writes are dropped...");
      script.abandon();
      // The data is half changed, so no snapshot may begin, and there is no carrying on.
      halfChanged = true;
      request(List.of("nosave", "now", "force"), List.of(call.defer()));
    } else {
      log("User requested shutdown...");
      Deferred caller = call.defer();
      server.loop().execute(() -> request(options, List.of(caller)));
    }
  }

  /** Takes TERM or INT. A second INT is from an operator who will not wait. */
  public void signalled(String signal) {
    boolean interrupt = signal.equals("INT");
    List<String> options =
        new ArrayList<>((interrupt ? settings.onSigint : settings.onSigterm).get());
    if (interrupt && attempt != null) {
      options.add("now");
    }
    log("Received SIG" + signal + " scheduling shutdown...");
    request(options, List.of());
  }

  /** Until the saving begins, the latest request's options are those that count. */
  private void request(Collection<String> options, List<Deferred> callers) {
    boolean first = attempt == null;
    Attempt current = attempt == null ? new Attempt() : attempt;
    attempt = current;
    current.callers.addAll(callers);
    if (current.saving) {
      return;
    }
    current.options = options;
    long waitMillis = 1000L * settings.shutdownTimeoutSeconds.get();
    boolean waits = waitMillis > 0 && !options.contains("now");
    if (first) {
      if (waits) {
        replication.awaitReplicas(waitMillis, () -> save(current));
      }
      server.pause().hold();
    }
    if (!waits) {
      save(current);
    }
  }

  private void save(Attempt current) {
    if (attempt != current || current.saving) {
      return;
    }
    current.saving = true;
    persistence.prepareShutdown(
        whatToSave(current.options),
        failure -> {
          if (failure == null || current.options.contains("force")) {
            exit();
          } else {
            log(
                "The data is not safe on disk, so the store carries on. SHUTDOWN FORCE exits anyway.");
            carryOn(current);
          }
        });
  }

  private Persistence.Save whatToSave(Collection<String> options) {
    if (halfChanged) {
      return Persistence.Save.NO_SNAPSHOT;
    }
    if (options.contains("save")) {
      return Persistence.Save.ALWAYS;
    }
    return options.contains("nosave") ? Persistence.Save.NEVER : Persistence.Save.IF_CONFIGURED;
  }

  private void abort() {
    if (attempt == null) {
      throw new CommandException("ERR No shutdown in progress.");
    }
    if (attempt.saving) {
      throw new CommandException("ERR The shutdown is already saving, and cannot be aborted.");
    }
    log("Shutdown manually aborted.");
    carryOn(attempt);
  }

  private void carryOn(Attempt failed) {
    attempt = null;
    server.pause().release();
    failed.callers.forEach(
        caller -> caller.complete(out -> out.error("ERR Errors trying to SHUTDOWN. Check logs.")));
  }

  private void exit() {
    Supervision.detect(settings.supervised.get()).stopping(server.log());
    server.close();
    stopped.complete(null);
  }

  private void log(String text) {
    server.log().write(Level.WARNING, text);
  }
}
