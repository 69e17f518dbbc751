package dev.picket.store.tracking;

import dev.picket.resp.server.Call;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Clients;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.Trackers;
import dev.picket.resp.server.Tracking;
import dev.picket.store.config.Setting;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Onlooker;
import dev.picket.store.engine.Request;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** Client-side caching: notes what tracking clients read, and tells them when it is out of date. */
public final class ClientCaches implements Onlooker {
  /** The author of a change that no client made. */
  static final long NOBODY = 0;

  private static final long MAX_TABLE_BYTES = Runtime.getRuntime().maxMemory() / 16;
  private static final long SHRINK_TURN_NANOS = 1_000_000;

  private final Engine engine;
  private final Clients clients;
  private final Trackers trackers;
  private final Setting<Long> maxKeys;
  private final Invalidations invalidations;
  private final Broadcasts broadcasts;
  private final ReadKeys readKeys;
  private final SplittableRandom random = new SplittableRandom();
  private @Nullable Request script;
  private long author = NOBODY;
  private boolean allStale;
  private boolean settlingSoon;

  public ClientCaches(Engine engine, Setting<Long> maxKeys) {
    this.engine = engine;
    this.clients = engine.server().clients();
    this.trackers = clients.trackers();
    this.maxKeys = maxKeys;
    this.invalidations = new Invalidations(clients);
    this.broadcasts = new Broadcasts(trackers, invalidations);
    this.readKeys = new ReadKeys(id -> clients.byId(id).isPresent());
    maxKeys.onChange(this::settleSoon);
    engine.info().add("Clients", fields -> fields.put("tracking_clients", trackers.count()));
    engine.info().add("Stats", this::describe);
  }

  private void describe(Map<String, Object> fields) {
    fields.put("tracking_total_keys", readKeys.size());
    fields.put("tracking_total_items", readKeys.items());
    fields.put("tracking_total_prefixes", trackers.prefixes().size());
  }

  static boolean wantsToHear(Client client, long author) {
    Tracking tracking = client.tracking();
    return tracking != null && !(tracking.noLoop() && client.id() == author);
  }

  @Override
  public void starting(Request request) {
    if (trackers.count() == 0) {
      // What the last of them had read is of no more use.
      readKeys.clear();
      return;
    }
    Call call = request.call();
    author = call == null ? NOBODY : call.client().id();
    if (request.command().runsScript()) {
      script = request;
    }
  }

  @Override
  public void finished(Request request, long nanos) {
    if (request == script) {
      script = null;
    }
    if (trackers.count() == 0) {
      return;
    }
    Call call = request.call();
    Command command = request.command();
    if (call != null
        && command.has(Flag.READONLY)
        && !command.runsScript()
        && caches(call.client())) {
      remember(request, call.client());
      if (script != null) {
        // Redis 7.0 tracks a script's declared keys once it reads any, and clients may count on it.
        remember(script, call.client());
      }
    }
    if (request.isOutermost()) {
      author = NOBODY;
      settle();
    }
  }

  /** Whether the client keeps what its running command reads. */
  private static boolean caches(Client client) {
    Tracking tracking = client.tracking();
    return tracking != null
        && switch (tracking.mode()) {
          case READ_KEYS -> true;
          case BCAST -> false;
          case OPTIN -> tracking.caching();
          case OPTOUT -> !tracking.caching();
        };
  }

  private void remember(Request request, Client reader) {
    for (KeySpec spec : request.command().keySpecs()) {
      if (!lacksKeys(request, spec)) {
        spec.find(request.words(), (key, use) -> readKeys.add(key, reader.id()));
      }
    }
  }

  /** A command that has fewer keys than it says has read none. */
  private static boolean lacksKeys(Request request, KeySpec spec) {
    return spec instanceof KeySpec.Counted counted
        && counted.count(request.words()) >= request.size() - counted.position();
  }

  @Override
  public void changed(byte[] key) {
    if (trackers.count() > 0) {
      invalidate(key, author);
    }
  }

  @Override
  public void dropped(byte[] key) {
    if (trackers.count() > 0) {
      invalidate(key, NOBODY);
    }
  }

  @Override
  public void replaced() {
    if (trackers.count() > 0) {
      readKeys.clear();
      allStale = true;
      settleSoon();
    }
  }

  private void invalidate(byte[] key, long by) {
    tellReaders(key, by);
    broadcasts.add(key, by);
    if (broadcasts.hasPending() && !engine.isInCommand()) {
      settleSoon();
    }
  }

  private void tellReaders(byte[] key, long by) {
    ReadKeys.Readers readers = readKeys.take(key);
    if (readers == null) {
      return;
    }
    for (long id : readers.ids()) {
      Client reader = clients.byId(id).orElse(null);
      Tracking tracking = reader == null ? null : reader.tracking();
      if (reader != null
          && tracking != null
          && tracking.mode() != Tracking.Mode.BCAST
          && wantsToHear(reader, by)) {
        invalidations.send(reader, List.of(key));
      }
    }
  }

  /** For what happens between commands. */
  private void settleSoon() {
    if (!settlingSoon) {
      settlingSoon = true;
      engine
          .server()
          .loop()
          .after(
              1,
              () -> {
                settlingSoon = false;
                settle();
              });
    }
  }

  /** Sends what has been collected, and brings the table within its limits. */
  private void settle() {
    if (allStale) {
      allStale = false;
      trackers.all().forEach(client -> invalidations.send(client, null));
    }
    if (broadcasts.hasPending()) {
      broadcasts.send();
    }
    if (isTableTooLarge()) {
      shrinkTable();
    }
  }

  private boolean isTableTooLarge() {
    return readKeys.heapBytes() > MAX_TABLE_BYTES
        || (maxKeys.get() > 0 && readKeys.size() > maxKeys.get());
  }

  /** A limit that has been lowered is reached in turns. That on the heap cannot wait. */
  private void shrinkTable() {
    long start = System.nanoTime();
    do {
      tellReaders(readKeys.anyKey(random), NOBODY);
    } while (readKeys.heapBytes() > MAX_TABLE_BYTES
        || (isTableTooLarge() && System.nanoTime() - start < SHRINK_TURN_NANOS));
    if (isTableTooLarge()) {
      settleSoon();
    }
  }
}
