package dev.picket.resp.server;

import dev.picket.resp.acl.AccessControl;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Resolver;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.SystemResolver;
import dev.picket.resp.net.VertxDialer;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.tls.Tls;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A server that speaks RESP. Create it, fill its {@link #commands}, {@link #bind} it, and then
 * {@link #start} it. From then on it belongs to the loop.
 */
public final class Server {
  private static final long TICK_MILLIS = 1000;

  private final VertxLoop loop;
  private final Log log;
  private final ServerOptions options;
  private final Path dir;
  private final @Nullable Tls tls;
  private final @Nullable InetAddress sourceAddress;
  private final CommandTable commands = new CommandTable();
  private final PubSub pubSub = new PubSub();
  private final HeldReplies heldReplies = new HeldReplies();
  private final AccessControl acl;
  private final DueReplies dueReplies;
  private final Pause pause;
  private final Dispatcher dispatcher;
  private final Clients clients;
  private final Listener listener;
  private RespWriter replies = new RespWriter();
  private boolean servingMeanwhile;
  private Stats stats = new Stats();
  private Service service = new Service() {};
  private Loop.@Nullable Timer ticker;

  /**
   * Reads the TLS files, if TLS is in use.
   *
   * @param dir what relative paths in the options are relative to
   */
  public Server(VertxLoop loop, Log log, ServerOptions options, Path dir) throws ConfigException {
    this(loop, log, options, dir, Runtime.getRuntime().maxMemory());
  }

  Server(VertxLoop loop, Log log, ServerOptions options, Path dir, long heapBytes)
      throws ConfigException {
    this.loop = loop;
    this.log = log;
    this.options = options;
    this.dir = dir;
    this.sourceAddress = sourceAddress(options.sourceAddress);
    boolean listensWithTls = options.tlsPort != 0;
    this.tls =
        listensWithTls || options.tls().replication() ? Tls.load(options.tls(), dir, log) : null;
    this.acl = new AccessControl(options.acl(), dir, commands);
    this.dueReplies = new DueReplies(loop);
    this.pause = new Pause(loop);
    this.dispatcher = new Dispatcher(this);
    this.clients = new Clients(this, options, heapBytes);
    this.listener = new Listener(this, options);
  }

  private static @Nullable InetAddress sourceAddress(String host) throws ConfigException {
    if (host.isEmpty()) {
      return null;
    }
    return SystemResolver.lookUp(host)
        .flatMap(SystemResolver::parse)
        .orElseThrow(() -> new ConfigException("Cannot resolve bind-source-addr " + host));
  }

  /** A dialer that follows {@code bind-source-addr} and {@code tls-replication}. */
  public VertxDialer dialer(Resolver resolver) {
    VertxDialer dialer = new VertxDialer(loop, resolver);
    dialer = sourceAddress == null ? dialer : dialer.from(sourceAddress);
    return options.tls().replication() ? dialer.withTls(tls()::clientHandler) : dialer;
  }

  /** {@link #loadAccess}, then {@link #takePorts}. */
  public void bind() throws ConfigException, IOException {
    loadAccess();
    takePorts();
  }

  /** Applies {@code rename-command} and creates the users. The table must be complete by now. */
  public void loadAccess() throws ConfigException {
    for (ServerOptions.Rename rename : options.renames) {
      commands.rename(rename);
    }
    acl.loadConfigured();
  }

  /**
   * This blocks, and clients wait in the kernel's queue until {@link #start}.
   *
   * @throws IOException if a socket cannot be opened, with a message for the operator
   */
  public void takePorts() throws ConfigException, IOException {
    listener.bind(dir);
    if (clients.maxClients() < options.maxClients) {
      log.write(
          Level.NOTICE,
          "maxclients is lowered to "
              + clients.maxClients()
              + " to fit the heap and the limit on open files");
    }
  }

  /** Starts answering clients. Any thread may call this. */
  public void start() {
    loop.execute(
        () -> {
          listener.accept();
          tick();
        });
  }

  private void tick() {
    ticker = loop.onBeat(TICK_MILLIS, this::tick);
    stats.sample(loop.nowMillis());
    clients.tick();
  }

  /**
   * Lets a handler that keeps the loop for long have the other clients answered: takes new ones,
   * and runs what each has sent. The service must refuse whatever would disturb the handler.
   * Timers, tasks and the links of replication go on waiting.
   */
  public void serveClientsMeanwhile() {
    RespWriter interrupted = replies;
    replies = new RespWriter();
    servingMeanwhile = true;
    try {
      loop.withSpareReadBuffer(
          () -> {
            listener.acceptNow();
            clients.all().forEach(client -> client.connection().serveNow());
          });
    } finally {
      servingMeanwhile = false;
      replies = interrupted;
    }
  }

  boolean isServingMeanwhile() {
    return servingMeanwhile;
  }

  /** Stops listening, removes the Unix socket and disconnects everyone. Call it on the loop. */
  public void close() {
    if (ticker != null) {
      ticker.cancel();
    }
    listener.close();
    clients.all().forEach(client -> client.connection().finish());
    if (tls != null) {
      tls.close();
    }
  }

  /** The fields of INFO's Clients and Stats sections that this class counts, by name. */
  public Map<String, String> info() {
    return stats.fields(clients, pubSub);
  }

  public void resetStats() {
    stats = new Stats();
  }

  /** Puts changed {@code tls-*} options into force, if TLS is in use. This reads their files. */
  public void reloadTls() throws ConfigException {
    if (tls != null) {
      tls.reconfigure(options.tls());
    }
  }

  /** Has every request pass through the service. Call it before {@link #start}. */
  public void serve(Service service) {
    this.service = service;
  }

  public Service service() {
    return service;
  }

  public HeldReplies heldReplies() {
    return heldReplies;
  }

  public CommandTable commands() {
    return commands;
  }

  public PubSub pubSub() {
    return pubSub;
  }

  public AccessControl acl() {
    return acl;
  }

  public Clients clients() {
    return clients;
  }

  public Pause pause() {
    return pause;
  }

  public VertxLoop loop() {
    return loop;
  }

  public Log log() {
    return log;
  }

  RespWriter replies() {
    return replies;
  }

  DueReplies dueReplies() {
    return dueReplies;
  }

  Stats stats() {
    return stats;
  }

  Dispatcher dispatcher() {
    return dispatcher;
  }

  Tls tls() {
    return Objects.requireNonNull(tls);
  }
}
