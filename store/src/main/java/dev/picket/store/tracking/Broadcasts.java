package dev.picket.store.tracking;

import dev.picket.resp.server.Client;
import dev.picket.resp.server.Trackers;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The changed keys that BCAST clients have yet to hear of, which go out together by prefix. */
final class Broadcasts {
  private final Trackers trackers;
  private final Invalidations invalidations;

  /** With each key goes the id of the client that made all of its changes, if one did. */
  private final Map<Trackers.Prefix, Map<byte[], Long>> pending = new LinkedHashMap<>();

  Broadcasts(Trackers trackers, Invalidations invalidations) {
    this.trackers = trackers;
    this.invalidations = invalidations;
  }

  boolean hasPending() {
    return !pending.isEmpty();
  }

  void add(byte[] key, long author) {
    for (Trackers.Prefix prefix : trackers.prefixes()) {
      if (prefix.matches(key)) {
        pending
            .computeIfAbsent(prefix, unused -> new TreeMap<>(Arrays::compareUnsigned))
            .merge(key, author, (old, now) -> old.equals(now) ? old : ClientCaches.NOBODY);
      }
    }
  }

  void send() {
    pending.forEach((prefix, keys) -> prefix.clients().forEach(client -> send(client, keys)));
    pending.clear();
  }

  private void send(Client client, Map<byte[], Long> authorByKey) {
    List<byte[]> keys =
        authorByKey.entrySet().stream()
            .filter(change -> ClientCaches.wantsToHear(client, change.getValue()))
            .map(Map.Entry::getKey)
            .toList();
    if (!keys.isEmpty()) {
      invalidations.send(client, keys);
    }
  }
}
