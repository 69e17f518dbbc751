package dev.picket.store.observe;

import dev.picket.resp.server.Call;
import dev.picket.resp.server.Client;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Onlooker;
import dev.picket.store.engine.Request;
import dev.picket.store.tracking.ClientCaches;
import org.jspecify.annotations.Nullable;

/** Tells the slow log, the monitors and the caching clients what the engine does. */
public final class Observation implements Onlooker {
  private final Engine engine;
  private final SlowLog slowLog;
  private final Monitors monitors;
  private final ClientCaches caches;

  private Observation(Engine engine, ObserveSettings settings) {
    Secrets secrets = new Secrets(settings.all);
    this.engine = engine;
    this.slowLog = new SlowLog(settings, secrets);
    this.monitors = new Monitors(engine.server().clients(), secrets);
    this.caches = new ClientCaches(engine, settings.trackedKeys);
  }

  /** Adds SLOWLOG, MONITOR, keyspace notifications and the invalidation of clients' caches. */
  public static void addTo(Engine engine, ObserveSettings settings) {
    Observation observation = new Observation(engine, settings);
    engine.setOnlooker(observation);
    engine.server().commands().add(observation.slowLog.command());
    engine.server().commands().add(Monitors.command());
    Notifications.addTo(engine, settings.events);
  }

  @Override
  public void starting(Request request) {
    caches.starting(request);
    // A script is shown before its commands.
    if (monitors.areWatching() && request.command().runsScript()) {
      show(request);
    }
  }

  @Override
  public void finished(Request request, long nanos) {
    caches.finished(request, nanos);
    if (slowLog.isSlow(nanos)) {
      logSlow(request, nanos);
    }
    if (monitors.areWatching() && !request.command().runsScript() && !request.isResumed()) {
      show(request);
    }
  }

  /** A transaction's commands are logged one by one, and a blocked one once it is served. */
  private void logSlow(Request request, long nanos) {
    Client client = sender(request);
    if (client != null
        && request.session().suspension() == null
        && !request.command().fullName().equals("exec")) {
      boolean scripted = request.isScripted();
      slowLog.add(
          request, nanos, scripted ? "?:0" : client.address(), scripted ? "" : client.name());
    }
  }

  private void show(Request request) {
    Client client = sender(request);
    if (client != null) {
      monitors.show(request, request.isScripted() ? "lua" : client.monitorLabel());
    }
  }

  /** Null for the AOF. */
  private @Nullable Client sender(Request request) {
    Call call = request.call();
    if (call != null) {
      return call.client();
    }
    Client master = engine.server().clients().master();
    return master != null && master.attachment() == request.session() ? master : null;
  }

  @Override
  public void changed(byte[] key) {
    caches.changed(key);
  }

  @Override
  public void dropped(byte[] key) {
    caches.dropped(key);
  }

  @Override
  public void replaced() {
    caches.replaced();
  }
}
