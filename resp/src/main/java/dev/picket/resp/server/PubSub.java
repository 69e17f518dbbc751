package dev.picket.resp.server;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.text.Glob;
import dev.picket.resp.text.Text;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/** Who listens to which channels and patterns. It belongs to the loop. */
public final class PubSub {
  /** The memory that a subscription takes beyond its name. */
  private static final int SUBSCRIPTION_OVERHEAD_BYTES = 384;

  private final Topics channels = new Topics(client -> client.channels);
  private final Topics patterns = new Topics(client -> client.patterns);
  private final Topics shardChannels = new Topics(client -> client.shardChannels);

  PubSub() {}

  public Topics channels() {
    return channels;
  }

  public Topics patterns() {
    return patterns;
  }

  /** The channels of SSUBSCRIBE, which are apart from the others and which no pattern matches. */
  public Topics shardChannels() {
    return shardChannels;
  }

  public int publishToShard(byte[] channel, byte[] message) {
    Set<Client> clients = shardChannels.listeners.get(Text.of(channel));
    return clients == null
        ? 0
        : deliver(clients, new RespWriter().array(3).bulk("smessage"), channel, message);
  }

  public int publish(String channel, String message) {
    return publish(Text.bytes(channel), Text.bytes(message));
  }

  /** Delivers a message, and returns how many subscriptions it reached. */
  public int publish(byte[] channel, byte[] message) {
    int reached = 0;
    Set<Client> direct = channels.listeners.get(Text.of(channel));
    if (direct != null) {
      reached += deliver(direct, new RespWriter().array(3).bulk("message"), channel, message);
    }
    // Copies, because delivering can disconnect a slow subscriber.
    for (String pattern : List.copyOf(patterns.listeners.keySet())) {
      Set<Client> clients = patterns.listeners.get(pattern);
      if (clients != null && Glob.matches(Text.bytes(pattern), channel)) {
        RespWriter start = new RespWriter().array(4).bulk("pmessage").bulk(pattern);
        reached += deliver(clients, start, channel, message);
      }
    }
    return reached;
  }

  private static int deliver(
      Set<Client> clients, RespWriter start, byte[] channel, byte[] message) {
    byte[] encoded = start.bulk(channel).bulk(message).toByteArray();
    List<Client> receivers = List.copyOf(clients);
    for (Client client : receivers) {
      encoded[0] = (byte) (client.resp3() ? '>' : '*');
      client.connection().push(encoded);
    }
    return receivers.size();
  }

  void forget(Client client) {
    for (Topics topics : List.of(channels, patterns, shardChannels)) {
      topics.of(client).forEach(name -> topics.unsubscribe(client, name));
    }
  }

  /** The subscriptions of one kind: to channels, or to patterns. */
  public static final class Topics {
    private final Map<String, Set<Client>> listeners = new LinkedHashMap<>();
    private final Function<Client, Set<String>> own;

    private Topics(Function<Client, Set<String>> own) {
      this.own = own;
    }

    public void subscribe(Client client, String name) {
      if (own.apply(client).add(name)) {
        listeners.computeIfAbsent(name, unused -> new LinkedHashSet<>()).add(client);
        client.subscriptionBytes += cost(name);
      }
    }

    public void unsubscribe(Client client, String name) {
      Set<Client> clients = listeners.get(name);
      if (clients != null && own.apply(client).remove(name)) {
        clients.remove(client);
        if (clients.isEmpty()) {
          listeners.remove(name);
        }
        client.subscriptionBytes -= cost(name);
      }
    }

    public List<String> of(Client client) {
      return List.copyOf(own.apply(client));
    }

    public int countOf(Client client) {
      return own.apply(client).size();
    }

    /** Those that somebody listens to. */
    public List<String> names() {
      return List.copyOf(listeners.keySet());
    }

    public int listenersOf(String name) {
      return listeners.getOrDefault(name, Set.of()).size();
    }

    public int count() {
      return listeners.size();
    }

    private static long cost(String name) {
      return SUBSCRIPTION_OVERHEAD_BYTES + 2L * name.length();
    }
  }
}
