package dev.picket.resp.server;

import dev.picket.resp.acl.User;
import dev.picket.resp.log.Level;
import dev.picket.resp.net.ByteLink;
import dev.picket.resp.net.Sockets;
import dev.picket.resp.text.Text;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The connected clients, and the limits on all of them together.
 *
 * <p>Connections themselves may take a quarter of the heap, beyond which new ones are refused.
 * Their buffers and subscriptions may take another quarter, beyond which the greediest are dropped.
 */
public final class Clients {
  private static final int PLAIN_CONNECTION_BYTES = 3 * 1024;
  private static final int TLS_CONNECTION_BYTES = 12 * 1024;
  private static final int TLS_HANDSHAKE_BYTES = 64 * 1024;
  private static final long MAX_REPLY_BYTES = 2000 << 20;
  private static final int REPLY_FRAMING_BYTES = 64 * 1024;
  private static final long TURN_NANOS = 5_000_000;
  private static final int RESERVED_DESCRIPTORS = 4096;
  private static final long DROP_LOG_PERIOD_MILLIS = 1000;

  /** Strangers go first, then ordinary clients, then protected ones; of each, the largest. */
  private static final Comparator<Client> EVICTION_ORDER =
      Comparator.comparingInt((Client c) -> c.peer || c.noEvict ? 2 : c.isAuthenticated() ? 1 : 0)
          .thenComparingLong(client -> -client.connection().chargedBytes());

  final Set<Client> monitors = new LinkedHashSet<>();
  private final Trackers trackers = new Trackers();
  private final Server server;
  private final ServerOptions options;
  private final long budgetBytes;
  private final long room;
  private final Map<Long, Client> byId = new LinkedHashMap<>();
  private @Nullable Client master;
  private long lastId;
  private long connectionBytes;
  private long bufferBytes;
  private boolean evicting;
  private int waitingForTime;
  private long nextDropLogMillis;

  Clients(Server server, ServerOptions options, long heapBytes) {
    this.server = server;
    this.options = options;
    this.budgetBytes = heapBytes / 4;
    long descriptors = descriptorLimit();
    long spare = descriptors - Math.min(descriptors / 2, RESERVED_DESCRIPTORS);
    this.room = Math.min(spare, budgetBytes / PLAIN_CONNECTION_BYTES);
  }

  /** Clients must leave descriptors for outgoing links and files. */
  private static long descriptorLimit() {
    try {
      for (String line : Files.readAllLines(Path.of("/proc/self/limits"))) {
        if (line.startsWith("Max open files")) {
          return Text.parseLong(line.split(" +", -1)[3]).orElse(Long.MAX_VALUE);
        }
      }
      return Long.MAX_VALUE;
    } catch (IOException notLinux) {
      return Long.MAX_VALUE;
    }
  }

  /** Takes on a registered channel, or tells it why not. */
  void admit(Channel channel, boolean tls) {
    int cost = tls ? TLS_CONNECTION_BYTES : PLAIN_CONNECTION_BYTES;
    Endpoints endpoints = Endpoints.of(channel);
    if (byId.size() >= maxClients() || connectionBytes + cost > budgetBytes) {
      refuse(channel, tls, "ERR max number of clients reached");
    } else if (options.protectedMode
        && !endpoints.loopback()
        && server.acl().defaultUser().acceptsAnyPassword()) {
      refuse(
          channel,
          tls,
          "DENIED Redis is running in protected mode because protected mode is enabled and no"
              + " password is set for the default user. Only loopback connections are accepted."
              + " Set a password, or set protected-mode no, and restart.");
    } else {
      if (tls) {
        SslHandler handler =
            server.isServingMeanwhile()
                ? server.tls().inlineServerHandler()
                : server.tls().serverHandler();
        HandshakeThrottle.install(channel, handler);
        reserve(TLS_HANDSHAKE_BYTES, handler.handshakeFuture());
      }
      Connection connection = new Connection(server, channel, endpoints, ++lastId);
      byId.put(lastId, connection.client());
      server.stats().connections++;
      reserve(cost, channel.closeFuture());
      channel.pipeline().addLast(connection);
    }
  }

  /** Lists the link to this server's master, which its owner goes on reading, until it closes. */
  public Client enlistMaster(ByteLink link) {
    Channel channel = link.channel();
    Connection connection = new Connection(server, channel, Endpoints.of(channel), ++lastId);
    Client client = connection.client();
    client.master = true;
    master = client;
    client.peer = true;
    byId.put(lastId, client);
    channel.closeFuture().addListener(closed -> connection.release());
    return client;
  }

  private void reserve(int bytes, Future<?> until) {
    connectionBytes += bytes;
    until.addListener(done -> connectionBytes -= bytes);
  }

  /** A TLS client is not told why: the handshake is the very cost to be avoided. */
  private void refuse(Channel channel, boolean tls, String error) {
    server.stats().rejectedConnections++;
    if (!tls) {
      var unused = channel.writeAndFlush(Unpooled.wrappedBuffer(Text.bytes("-" + error + "\r\n")));
    }
    Sockets.abort(channel);
  }

  void remove(Client client) {
    byId.remove(client.id());
    client.stopListening();
    if (client == master) {
      master = null;
    }
  }

  /** The link to this server's master, while it is up. */
  public @Nullable Client master() {
    return master;
  }

  public boolean hasMonitors() {
    return !monitors.isEmpty();
  }

  /** A copy. */
  public List<Client> monitors() {
    return List.copyOf(monitors);
  }

  public Trackers trackers() {
    return trackers;
  }

  void charge(long changeBytes) {
    bufferBytes += changeBytes;
    if (bufferBytes > budgetBytes && !evicting) {
      evicting = true;
      List<Client> candidates = all();
      candidates.removeIf(client -> client.connection().chargedBytes() == 0);
      candidates.sort(EVICTION_ORDER);
      // Going well below the budget keeps the sorting rare.
      for (int i = 0; i < candidates.size() && bufferBytes > budgetBytes / 4 * 3; i++) {
        server.stats().evictedClients++;
        candidates.get(i).connection().drop("clients together hold over " + budgetBytes + " bytes");
      }
      evicting = false;
    }
  }

  /** How long one client may run commands: busy ones share a turn of the loop between them. */
  long timeSliceNanos() {
    return TURN_NANOS / (1 + waitingForTime);
  }

  void countWaitingForTime(int change) {
    waitingForTime += change;
  }

  void logDrop(Client client, String reason) {
    long now = server.loop().nowMillis();
    boolean loud = now >= nextDropLogMillis;
    if (loud) {
      nextDropLogMillis = now + DROP_LOG_PERIOD_MILLIS;
    }
    server
        .log()
        .write(
            loud ? Level.WARNING : Level.VERBOSE,
            "Closing client " + client.address() + ": " + reason);
  }

  void tick() {
    long now = server.loop().nowMillis();
    all().forEach(client -> client.connection().tick(now, options.idleSeconds * 1000L));
  }

  /** Applies changed users, and disconnects whoever has lost their user or a subscribed channel. */
  public void usersChanged() {
    for (Client client : all()) {
      Optional<User> current = server.acl().user(client.user.name());
      current.ifPresent(user -> client.user = user);
      if (current.isEmpty()
          || !client.channels.stream().allMatch(name -> client.user.mayListenTo(name, false))
          || !client.shardChannels.stream().allMatch(name -> client.user.mayListenTo(name, false))
          || !client.patterns.stream().allMatch(name -> client.user.mayListenTo(name, true))) {
        client.kill();
      }
    }
  }

  /** Disconnects whoever is owed a reply that is held back, which now may never be given. */
  public void dropHeld(String reason) {
    for (Client client : all()) {
      if (client.connection().outbox().isHeld()) {
        client.connection().drop(reason);
      }
    }
  }

  /** A copy, oldest first. */
  public List<Client> all() {
    return new ArrayList<>(byId.values());
  }

  public Optional<Client> byId(long id) {
    return Optional.ofNullable(byId.get(id));
  }

  /** The setting, or less if the heap or the limit on open files has no room for so many. */
  public int maxClients() {
    return (int) Math.min(options.maxClients, room);
  }

  /** There is room for the largest value that a request can bring, with its framing. */
  public long maxReplyBytes() {
    return Math.min(budgetBytes / 2, MAX_REPLY_BYTES) + REPLY_FRAMING_BYTES;
  }

  long maxQueryBytes() {
    return Math.min(options.maxQueryBytes, budgetBytes / 2);
  }

  /** {@code proto-max-bulk-len}, whatever the heap can hold. */
  public long configuredMaxBulkBytes() {
    return options.maxBulkBytes;
  }

  /** The longest string that a request may carry or build. */
  public long maxBulkBytes() {
    return Math.min(Math.min(options.maxBulkBytes, maxQueryBytes()), Integer.MAX_VALUE);
  }

  ServerOptions.OutputLimit outputLimit(Client client) {
    return switch (client.kind()) {
      // Like a subscriber, a monitor is sent more whether or not it reads.
      case NORMAL, MASTER -> client.monitor ? options.pubsubOutput : options.normalOutput;
      case PUBSUB -> options.pubsubOutput;
      case REPLICA -> options.replicaOutput;
    };
  }
}
