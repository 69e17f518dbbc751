package dev.picket.resp.server;

import dev.picket.resp.codec.ProtocolException;
import dev.picket.resp.codec.RequestParser;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.log.Level;
import dev.picket.resp.net.SocketReader;
import dev.picket.resp.net.Sockets;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.DecoderException;
import java.io.IOException;
import java.nio.ByteBuffer;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * Runs one client's commands in order, on the loop.
 *
 * <p>Commands stop while a reply is deferred, during a pause, while the client is not reading its
 * replies, and when it has had its share of the loop's time. Input then collects in a backlog, and
 * once that is full the socket is no longer read.
 */
final class Connection extends SocketReader {
  private static final int FLUSH_BYTES = 64 * 1024;
  private static final int MAX_UNREAD_REPLY_BYTES = 256 * 1024;
  private static final int MAX_BACKLOG_BYTES = 4 << 20;
  private static final int MAX_UNAUTHENTICATED_BACKLOG_BYTES = 64 * 1024;
  private static final int COMMANDS_PER_CLOCK_CHECK = 8;
  private static final int MAX_STUCK_SECONDS = 10;

  private final Server server;
  private final Channel channel;
  private final Endpoints endpoints;
  private final Client client;
  private final Outbox outbox;
  private final Backlog backlog = new Backlog();
  private RequestParser parser;

  private byte @Nullable [][] paused;
  private long pausedBytes;
  private @Nullable LateReply deferred;
  private boolean running;
  private boolean resuming;
  private boolean inputEnded;
  private boolean closing;
  private boolean closed;
  private long chargedBytes;
  private long secondsSinceOutput;
  private int stuckSeconds;
  private boolean sendsAllFirst;

  Connection(Server server, Channel channel, Endpoints endpoints, long id) {
    super(server.loop());
    this.server = server;
    this.channel = channel;
    this.endpoints = endpoints;
    this.parser = new RequestParser((int) server.clients().maxBulkBytes());
    this.outbox = new Outbox(server, channel, this::drained);
    this.client = new Client(server, this, id);
  }

  @Override
  protected void received(ByteBuffer in) {
    server.stats().reads++;
    server.stats().inputBytes += in.remaining();
    client.activeAtMillis = server.loop().nowMillis();
    if (backlog.first() == null && mayRun() && paused == null) {
      run(in, System.nanoTime());
    }
    if (!closing) {
      backlog.add(in);
    }
    settle();
    // A handler that keeps the loop has replies in hand, which its messages must not overtake.
    if (!server.isServingMeanwhile()) {
      server.dueReplies().sendIfMany();
    }
  }

  private boolean mayRun() {
    return !closing
        && !resuming
        && deferred == null
        && (outbox.bytes() < MAX_UNREAD_REPLY_BYTES || client.downstream != null);
  }

  /** Runs the paused command and then those in the input, for as long as it may. */
  private void run(ByteBuffer in, long startNanos) {
    RespWriter out = server.replies().useResp3(client.resp3());
    running = true;
    try {
      outbox.moveQueuedTo(out);
      int foreseen = 0;
      for (int count = 1; mayRun(); count++) {
        if (in.position() >= foreseen && in.hasRemaining() && client.isAuthenticated()) {
          foreseen = server.service().foresee(client, in);
        }
        byte[][] request = paused != null ? paused : parser.next(in, client.isAuthenticated());
        if (request == null || !execute(request, out)) {
          break;
        }
        outbox.moveQueuedTo(out);
        boolean full = out.size() >= FLUSH_BYTES;
        if (full) {
          outbox.write(out);
        }
        if ((full || count % COMMANDS_PER_CLOCK_CHECK == 0)
            && in.hasRemaining()
            && yieldIfOverTime(startNanos)) {
          break;
        }
      }
    } catch (ProtocolException e) {
      out.error("ERR Protocol error: " + e.getMessage());
      server.stats().errorReplies++;
      server.log().write(Level.VERBOSE, "Protocol error from client " + endpoints.remote());
      closing = true;
    } finally {
      // A request that was paused or malformed may have left messages behind.
      outbox.moveQueuedTo(out);
      if (cannotWait(out)) {
        outbox.write(out);
      } else {
        outbox.writeSoon(out);
      }
      running = false;
    }
  }

  /**
   * A replica's stream goes past the queue, no turn ends while a handler keeps the loop, and what
   * is queued counts towards the client's limit.
   */
  private boolean cannotWait(RespWriter out) {
    long limit = server.clients().outputLimit(client).hardBytes();
    return client.downstream != null
        || server.isServingMeanwhile()
        || (limit > 0 && outbox.bytes() + out.size() >= limit);
  }

  private boolean execute(byte[][] request, RespWriter out) {
    paused = null;
    pausedBytes = 0;
    int start = out.size();
    if (server.dispatcher().dispatch(client, request, out)) {
      if (client.downstream != null) {
        // A reply would land in the middle of the replication stream.
        out.truncate(start);
      }
      return true;
    }
    paused = request;
    pausedBytes += RequestParser.bytesOf(request);
    server.pause().await(this);
    return false;
  }

  private boolean yieldIfOverTime(long startNanos) {
    if (!server.isServingMeanwhile()
        && System.nanoTime() - startNanos > server.clients().timeSliceNanos()) {
      // A timer, unlike a queued task, lets the loop poll its sockets first.
      resumeAfter(1);
    }
    return resuming;
  }

  /** See {@link Server#serveClientsMeanwhile}. */
  void serveNow() {
    if (!running && !closed && !client.master && client.downstream == null) {
      outbox.flushQueued();
      Sockets.pollNow(channel);
    }
  }

  void resumeSoon() {
    resumeAfter(0);
  }

  private void resumeAfter(long delayMillis) {
    if (!resuming) {
      resuming = true;
      server.clients().countWaitingForTime(1);
      server.loop().after(delayMillis, this::resume);
    }
  }

  private void resume() {
    resuming = false;
    server.clients().countWaitingForTime(-1);
    long startNanos = System.nanoTime();
    client.activeAtMillis = server.loop().nowMillis();
    do {
      ByteBuffer in = backlog.first();
      run(in == null ? ByteBuffer.allocate(0) : in, startNanos);
    } while (backlog.first() != null && mayRun() && paused == null && !yieldIfOverTime(startNanos));
    settle();
  }

  void wrote() {
    if (!running) {
      settle();
    }
  }

  private void drained() {
    if (client.downstream != null && !closed) {
      client.downstream.source.drained();
    }
    wrote();
  }

  /** Applies the limits, and decides whether to read, run or close next. */
  private void settle() {
    if (closed) {
      // It may have been dropped by the very command that then blocked.
      abandonBlockedCommand();
      return;
    }
    boolean waiting = backlog.first() != null;
    boolean blocked = paused != null || (deferred != null && deferred.blocks());
    closing |= inputEnded && (blocked || (!waiting && deferred == null));
    if (closing) {
      abandonBlockedCommand();
    }
    if (closing && outbox.bytes() == 0) {
      release();
      var unused = channel.close();
    } else if (parser.heldBytes() > server.clients().maxQueryBytes()) {
      drop("its request is over " + server.clients().maxQueryBytes() + " bytes");
    } else if (outbox.breaks(server.clients().outputLimit(client), outputBytes())) {
      drop("it is over its client-output-buffer-limit");
    } else {
      if (mayRun() && (paused == null ? waiting : !server.pause().isAwaitedBy(this))) {
        resumeSoon();
      }
      channel.config().setAutoRead(!inputEnded && !isBacklogFull());
      charge(inputBytes() + outbox.bytes() + client.heldBytes());
    }
  }

  private void abandonBlockedCommand() {
    Runnable onGone = deferred == null ? null : deferred.onGone();
    if (onGone != null) {
      cancelDeferred();
      onGone.run();
    }
  }

  private boolean isBacklogFull() {
    if (!client.isAuthenticated()) {
      return backlog.bytes() >= MAX_UNAUTHENTICATED_BACKLOG_BYTES;
    }
    boolean stretched = sendsAllFirst && outbox.bytes() >= MAX_UNREAD_REPLY_BYTES;
    return backlog.bytes() >= MAX_BACKLOG_BYTES
        && (!stretched || backlog.bytes() >= server.clients().maxQueryBytes());
  }

  private void charge(long bytes) {
    long change = bytes - chargedBytes;
    chargedBytes = bytes;
    server.clients().charge(change);
  }

  /** Applies the limits that depend on time. Runs once a second. */
  void tick(long nowMillis, long idleLimitMillis) {
    secondsSinceOutput = outbox.hasMoved() ? 0 : secondsSinceOutput + 1;
    boolean stuck = outbox.bytes() > 0 && secondsSinceOutput > 0;
    // Many libraries read nothing until a whole pipeline is sent, so neither side could go on.
    sendsAllFirst |= stuck && isBacklogFull() && !outbox.isHeld();
    stuckSeconds =
        stuck && (closing || inputEnded || (isBacklogFull() && !outbox.isHeld()))
            ? stuckSeconds + 1
            : 0;
    boolean mayIdle =
        client.peer
            || client.monitor
            || client.subscriptions() > 0
            || isBlocked()
            || outbox.isHeld();
    if (stuckSeconds >= MAX_STUCK_SECONDS) {
      drop("it does not read its replies");
    } else if (idleLimitMillis > 0
        && !mayIdle
        && secondsSinceOutput * 1000 >= idleLimitMillis
        && nowMillis - client.activeAtMillis > idleLimitMillis) {
      server.log().write(Level.VERBOSE, "Closing idle client " + endpoints.remote());
      abort();
    } else if (outbox.bytes() > 0) {
      settle();
    }
  }

  /** Sends a pub/sub message or a late reply. */
  void push(byte[] encoded) {
    if (!closing && client.downstream == null) {
      outbox.enqueue(encoded);
      if (!running) {
        settle();
      }
    }
  }

  Deferred defer(@Nullable Runnable onGone) {
    if (!running || deferred != null) {
      throw new IllegalStateException("only a running handler can defer, and only once");
    }
    deferred = new LateReply(server, client, onGone);
    return deferred;
  }

  void cancelDeferred() {
    if (deferred != null) {
      deferred.cancel();
      deferred = null;
    }
  }

  /** The deferred reply has been queued, so the next commands may run. */
  void lateReplyQueued() {
    deferred = null;
    wrote();
  }

  void kill() {
    if (running) {
      closing = true;
    } else {
      outbox.flushQueued();
      abort();
    }
  }

  void closeAfterReplies() {
    closing = true;
    wrote();
  }

  /** Sends what is ready and closes, as the server stops. */
  void finish() {
    if (running) {
      outbox.write(server.replies());
    }
    outbox.flushQueued();
    abort();
  }

  void drop(String reason) {
    server.clients().logDrop(client, reason);
    abort();
  }

  private void abort() {
    release();
    Sockets.abort(channel);
  }

  void release() {
    if (!closed) {
      closed = true;
      closing = true;
      paused = null;
      parser = new RequestParser(0);
      backlog.clear();
      outbox.discard();
      abandonBlockedCommand();
      if (client.attachment() != null) {
        client.attachment().closed();
      }
      if (client.downstream != null) {
        client.downstream.source.closed();
      }
      server.pause().forget(this);
      server.pubSub().forget(client);
      server.clients().remove(client);
      charge(0);
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      // As in "echo PING | nc", the client may still be waiting for replies.
      inputEnded = true;
      settle();
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    release();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    if (!closed && (failure instanceof DecoderException || failure instanceof SSLException)) {
      drop("TLS failed: " + Sockets.describe(failure));
    }
    abort();
    if (failure instanceof IOException || failure instanceof DecoderException) {
      String cause = Sockets.describe(failure);
      server.log().write(Level.VERBOSE, "Lost client " + endpoints.remote() + ": " + cause);
    } else {
      server.loop().report(failure);
    }
  }

  Client client() {
    return client;
  }

  Outbox outbox() {
    return outbox;
  }

  Endpoints endpoints() {
    return endpoints;
  }

  boolean isBlocked() {
    return deferred != null || paused != null;
  }

  long inputBytes() {
    return parser.heldBytes() + backlog.bytes() + pausedBytes;
  }

  long outputBytes() {
    return client.downstream == null ? outbox.bytes() : client.downstream.source.owedBytes();
  }

  long chargedBytes() {
    return chargedBytes;
  }
}
