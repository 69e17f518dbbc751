package dev.picket.store.engine;

import dev.picket.store.keyspace.Database;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Who watches which key. */
final class Watches {
  /** The keys that one client watches. */
  static final class Watcher {
    /** Whether each existed when it was first watched. */
    private final Map<KeyName, Boolean> keys = new HashMap<>();

    boolean touched;
    long bytes;

    /** A key that has expired since counts as changed, even where it is not deleted yet. */
    boolean isTouched() {
      return touched
          || keys.entrySet().stream()
              .anyMatch(watched -> watched.getValue() && !exists(watched.getKey()));
    }
  }

  private final Map<KeyName, Set<Watcher>> byKey = new HashMap<>();

  void add(Watcher watcher, Database database, byte[] key) {
    KeyName name = new KeyName(database, key);
    if (watcher.keys.putIfAbsent(name, exists(name)) == null) {
      watcher.bytes += key.length + KeyName.INTEREST_BYTES;
      byKey.computeIfAbsent(name, unused -> new HashSet<>()).add(watcher);
    }
  }

  void forget(Watcher watcher) {
    for (KeyName name : watcher.keys.keySet()) {
      byKey.computeIfPresent(
          name,
          (unused, watchers) -> watchers.remove(watcher) && watchers.isEmpty() ? null : watchers);
    }
    watcher.keys.clear();
    watcher.touched = false;
    watcher.bytes = 0;
  }

  void touch(Database database, byte[] key) {
    if (!byKey.isEmpty()) {
      byKey
          .getOrDefault(new KeyName(database, key), Set.of())
          .forEach(watcher -> watcher.touched = true);
    }
  }

  void touchAll(Database database, Predicate<byte[]> which) {
    for (KeyName name : List.copyOf(byKey.keySet())) {
      if (name.database() == database && which.test(name.key())) {
        touch(database, name.key());
      }
    }
  }

  private static boolean exists(KeyName name) {
    return name.database().peek(name.key()) != null;
  }
}
