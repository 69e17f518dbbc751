package dev.picket.store.engine;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.Server;
import dev.picket.resp.server.Service;
import dev.picket.resp.text.Text;
import dev.picket.store.keyspace.Expiring;
import dev.picket.store.keyspace.Keyspace;
import dev.picket.store.keyspace.Prefetch;
import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Runs each command to its end on the loop, and then sees to what follows from it: its effects go
 * to the {@link Feed}, its reply is held if they are not safe yet, and blocked clients are served.
 */
public final class Engine implements Service {
  static final byte[] DEL = Text.bytes("DEL");

  /** A client that fills one list will probably go on doing so. */
  private static final int PREFETCHES_TO_SKIP = 15;

  final Watches watches = new Watches();
  final SplittableRandom random = new SplittableRandom();
  private final Server server;
  private final Keyspace keyspace;
  private final Feed feed;
  private final BlockedClients blocked = new BlockedClients();
  private final CommandStats stats = new CommandStats();
  private final InfoSections info = new InfoSections();
  private final KeyEvents keyEvents = new KeyEvents();
  private final Gate gate = new Gate(this);
  private final Prefetch prefetch = new Prefetch();
  private final RespWriter unheard = new RespWriter();
  private int commandDepth;
  boolean activeExpiry = true;
  Onlooker onlooker = new Onlooker() {};
  private @Nullable Busy busy;
  private boolean replica;
  private boolean loading;
  private boolean ranWrite;
  private long changes;
  private long recentNanos = System.nanoTime();

  public Engine(Server server, int databases) {
    this.server = server;
    this.keyspace = new Keyspace(databases, System::currentTimeMillis, new KeyChanges(this));
    this.feed = new Feed(server.heldReplies());
    server.serve(this);
    TransactionCommands.commands().forEach(server.commands()::add);
    info.add("Commandstats", stats::describeCommands);
    info.add("Errorstats", stats::describeErrors);
  }

  /** Begins the periodic expiry. Any thread may call this. */
  public void start() {
    server.loop().execute(new ExpiryCycle(this)::run);
  }

  /** Whether a command, a transaction or a script has begun and not ended. */
  public boolean isInCommand() {
    return commandDepth > 0;
  }

  public @Nullable Busy busy() {
    return busy;
  }

  public void setBusy(@Nullable Busy busy) {
    this.busy = busy;
  }

  public void refuseIfBusy() {
    if (busy != null) {
      throw busy.refusal();
    }
  }

  /** Counts a change to the keys, or to what is stored beside them. */
  public void noteChange() {
    changes++;
  }

  public void setOnlooker(Onlooker onlooker) {
    this.onlooker = onlooker;
  }

  public Session session(Client client) {
    if (client.attachment() instanceof Session known) {
      return known;
    }
    Session session = new Session(this, client);
    client.attach(session);
    return session;
  }

  /** A session for {@link #replay}. */
  public Session newTrustedSession() {
    return new Session(this, null);
  }

  @Override
  public String role() {
    return replica ? "replica" : "master";
  }

  @Override
  public int foresee(Client client, ByteBuffer in) {
    recentNanos = System.nanoTime();
    return foresee(session(client), in);
  }

  /** See {@link Prefetch#run}. */
  public int foresee(Session session, ByteBuffer in) {
    if (session.prefetchesToSkip > 0) {
      session.prefetchesToSkip--;
      return in.limit();
    }
    int upTo = prefetch.run(session.database, in);
    session.prefetchesToSkip = prefetch.foundOneKeyOnly() ? PREFETCHES_TO_SKIP : 0;
    return upTo;
  }

  @Override
  public void admit(Call call) {
    gate.admit(call);
  }

  @Override
  public boolean mayReplicate(Call call) {
    return gate.mayReplicate(call);
  }

  @Override
  public CommandException refused(Client client, @Nullable Command command, CommandException why) {
    return gate.refused(client, command, why);
  }

  @Override
  public void run(Call call) {
    submit(new Request(session(call.client()), call.command(), call.words(), call.reply(), call));
  }

  /**
   * Runs a command from the master or the AOF, which nothing refuses and nobody hears the reply to.
   * Between MULTI and EXEC it is only queued: see {@link Session#queuedCommands}.
   *
   * @throws CommandException if the command is unknown or fails, also within an EXEC
   */
  public void replay(Session session, byte[][] words) {
    Command command = server.commands().findByOriginalName(words);
    if (command == null) {
      throw new CommandException(
          "ERR unknown command '" + Text.printable(Text.prefix(words[0], 64)) + "'");
    }
    if (!command.acceptsWordCount(words.length)) {
      throw CommandException.arity(command);
    }
    unheard.truncate(0);
    submit(new Request(session, command, words, unheard, null));
  }

  private void submit(Request request) {
    Session session = request.session();
    if (session.transaction != null && TransactionCommands.isQueued(request.command())) {
      session.transaction.add(request.command(), request.words());
      request.reply().status("QUEUED");
      return;
    }
    if (busy != null && request.call() != null) {
      runBesideScript(request);
      return;
    }
    keyspace.advanceClock();
    try {
      runWhole(request, request.command().handler());
    } finally {
      // An AOF's elements may have been taken long ago, by a command further on in it.
      if (!loading) {
        blocked.serveReady(this);
      }
      feed.flush();
    }
  }

  /** Leaves the clock, the pending effects and the onlooker to the script that is running. */
  private void runBesideScript(Request request) {
    try {
      handle(request, request.command().handler());
    } catch (CommandException e) {
      stats.failed(request.command(), e.getMessage());
      throw e;
    } finally {
      stats.ran(request.command(), 0);
    }
  }

  /** Runs a blocked command again, now that it can be served. */
  void resume(Request blockedRequest, RespWriter out, Action action) {
    Request retry =
        new Request(
            blockedRequest.session(),
            blockedRequest.command(),
            blockedRequest.words(),
            out,
            blockedRequest.call());
    retry.nested = true;
    retry.resumed = true;
    runWhole(retry, action);
  }

  private void runWhole(Request request, Command.Handler handler) {
    ranWrite = false;
    long sequenceBefore = feed.sequence();
    commandDepth++;
    try {
      invoke(request, handler);
    } finally {
      try {
        feed.flush();
      } finally {
        commandDepth--;
      }
      if (ranWrite || feed.sequence() != sequenceBefore) {
        request.session().writtenUpTo = feed.streamOffset;
      }
      Client client = request.session().client();
      if (ranWrite && client != null) {
        feed.holdReplies(client);
      }
    }
  }

  /** Runs one command of a transaction, and writes its reply or its error. */
  void runWithin(Request outer, Command command, byte[][] words) {
    Call call = outer.call() == null ? null : outer.call().with(command, words);
    Request request = new Request(outer.session(), command, words, outer.reply(), call);
    request.nested = true;
    outer.propagated = true;
    int start = request.reply().size();
    try {
      if (call != null) {
        call.checkPermission();
      }
      invoke(request, command.handler());
    } catch (CommandException e) {
      if (call == null) {
        throw e;
      }
      request.reply().truncate(start);
      request.reply().error(e.getMessage());
    }
  }

  void invoke(Request request, Command.Handler handler) {
    Command command = request.command();
    Call call = request.call();
    boolean writes = command.has(Flag.WRITE);
    ranWrite |= writes;
    keyspace.beginCommand(
        call == null
            ? Expiring.IGNORE
            : writes || deletesExpiredKeys() ? Expiring.DELETE : Expiring.HIDE,
        command.has(Flag.READONLY));
    int database = request.db().index();
    long changesBefore = changes;
    onlooker.starting(request);
    long start = System.nanoTime();
    try {
      handle(request, handler);
    } catch (CommandException e) {
      stats.failed(command, e.getMessage());
      throw e;
    } finally {
      recentNanos = System.nanoTime();
      long nanos = recentNanos - start;
      keyspace.countReads(false);
      if (writes && changes != changesBefore && !request.propagated) {
        feed.add(new Effect(database, request.wordsToPropagate(), true));
      }
      if (call != null || !loading) {
        stats.ran(command, nanos);
      }
      onlooker.finished(request, nanos);
    }
  }

  private static void handle(Request request, Command.Handler handler) {
    if (handler instanceof Action action) {
      action.run(request);
    } else if (request.call() != null) {
      handler.handle(request.call());
    }
  }

  boolean deletesExpiredKeys() {
    return !replica && !loading && !server.pause().isActive();
  }

  /** Without it, an expired key stays until a command looks it up. */
  public void setActiveExpiry(boolean on) {
    activeExpiry = on;
  }

  public boolean isReplica() {
    return replica;
  }

  /** A replica leaves it to its master to delete expired keys. */
  public void setReplica(boolean replica) {
    this.replica = replica;
  }

  public boolean isLoading() {
    return loading;
  }

  /** While it is set, clients that need the data get -LOADING and no key expires. */
  public void setLoading(boolean loading) {
    this.loading = loading;
  }

  /** How many times the data has changed since the start. */
  public long changes() {
    return changes;
  }

  /** When input last came or a command last ended. It spares each write a reading of the clock. */
  public long recentNanos() {
    return recentNanos;
  }

  public Server server() {
    return server;
  }

  public Keyspace keyspace() {
    return keyspace;
  }

  public Gate gate() {
    return gate;
  }

  public Feed feed() {
    return feed;
  }

  public CommandStats stats() {
    return stats;
  }

  public InfoSections info() {
    return info;
  }

  public KeyEvents keyEvents() {
    return keyEvents;
  }

  BlockedClients blocked() {
    return blocked;
  }
}
