package dev.picket.resp.server;

import dev.picket.resp.text.Text;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The clients that have {@code CLIENT TRACKING} on, and the prefixes that they follow. */
public final class Trackers {
  /** A prefix of BCAST, with those who follow it. */
  public static final class Prefix {
    private final byte[] bytes;
    private final Set<Client> clients = new LinkedHashSet<>();

    private Prefix(String text) {
      bytes = Text.bytes(text);
    }

    public boolean matches(byte[] key) {
      return key.length >= bytes.length
          && Arrays.equals(key, 0, bytes.length, bytes, 0, bytes.length);
    }

    /** A copy. */
    public List<Client> clients() {
      return List.copyOf(clients);
    }
  }

  private final Set<Client> clients = new LinkedHashSet<>();
  private final Map<String, Prefix> prefixes = new LinkedHashMap<>();

  Trackers() {}

  public int count() {
    return clients.size();
  }

  /** A copy. */
  public List<Client> all() {
    return List.copyOf(clients);
  }

  public Collection<Prefix> prefixes() {
    return Collections.unmodifiableCollection(prefixes.values());
  }

  void add(Client client, Tracking tracking) {
    clients.add(client);
    tracking
        .prefixes()
        .forEach(text -> prefixes.computeIfAbsent(text, Prefix::new).clients.add(client));
  }

  void remove(Client client, Tracking tracking) {
    clients.remove(client);
    for (String text : tracking.prefixes()) {
      prefixes.computeIfPresent(
          text,
          (unused, prefix) ->
              prefix.clients.remove(client) && prefix.clients.isEmpty() ? null : prefix);
    }
  }
}
