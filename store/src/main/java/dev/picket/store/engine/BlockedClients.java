package dev.picket.store.engine;

import dev.picket.resp.codec.RequestParser;
import dev.picket.resp.codec.RespWriter;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Expiring;
import dev.picket.store.keyspace.Value;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The clients that wait for a key to get something that they can take. */
final class BlockedClients {
  private static final class Waiter {
    final Request request;
    final List<KeyName> keys;
    final Class<? extends Value> type;
    final BiConsumer<Request, byte[]> serve;

    Waiter(
        Request request,
        List<KeyName> keys,
        Class<? extends Value> type,
        BiConsumer<Request, byte[]> serve) {
      this.request = request;
      this.keys = keys;
      this.type = type;
      this.serve = serve;
    }
  }

  private final Map<KeyName, Set<Waiter>> byKey = new HashMap<>();
  private final Set<KeyName> ready = new LinkedHashSet<>();

  void add(
      Request request,
      List<byte[]> keys,
      Class<? extends Value> type,
      long timeoutMillis,
      BiConsumer<Request, byte[]> serve) {
    request.session().requireRoomFor(keys.size());
    List<KeyName> names = keys.stream().map(key -> new KeyName(request.db(), key)).toList();
    Waiter waiter = new Waiter(request, names, type, serve);
    Suspension wait = request.suspend(timeoutMillis, RespWriter::nilArray, () -> remove(waiter));
    wait.bytes = (long) names.size() * KeyName.INTEREST_BYTES;
    wait.bytes += RequestParser.bytesOf(request.words());
    names.forEach(name -> byKey.computeIfAbsent(name, unused -> new LinkedHashSet<>()).add(waiter));
  }

  private void remove(Waiter waiter) {
    for (KeyName name : waiter.keys) {
      byKey.computeIfPresent(
          name, (unused, waiters) -> waiters.remove(waiter) && waiters.isEmpty() ? null : waiters);
    }
  }

  void signal(Database database, byte[] key) {
    if (!byKey.isEmpty() && byKey.containsKey(new KeyName(database, key))) {
      ready.add(new KeyName(database, key));
    }
  }

  void signalAll(Database database) {
    byKey.keySet().stream().filter(name -> name.database() == database).forEach(ready::add);
  }

  /** Serves those whose keys have changed. Serving one may make another's key ready. */
  void serveReady(Engine engine) {
    while (!ready.isEmpty()) {
      // The master's commands find expired keys, but a client that is served would not.
      engine.keyspace().beginCommand(Expiring.HIDE, false);
      KeyName name = ready.iterator().next();
      for (Waiter waiter = nextServable(name); waiter != null; waiter = nextServable(name)) {
        Request blocked = waiter.request;
        BiConsumer<Request, byte[]> serve = waiter.serve;
        Objects.requireNonNull(blocked.session().suspension)
            .finish(out -> engine.resume(blocked, out, retry -> serve.accept(retry, name.key())));
      }
      ready.remove(name);
    }
  }

  private @Nullable Waiter nextServable(KeyName name) {
    Object value = name.database().peek(name.key());
    if (value != null) {
      for (Waiter waiter : byKey.getOrDefault(name, Set.of())) {
        if (waiter.type.isInstance(value)) {
          return waiter;
        }
      }
    }
    return null;
  }
}
