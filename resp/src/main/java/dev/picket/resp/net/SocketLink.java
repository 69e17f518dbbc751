package dev.picket.resp.net;

import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.codec.ProtocolException;
import dev.picket.resp.codec.ReplyParser;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Reply;
import dev.picket.resp.text.Text;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An established outgoing connection. Going over a limit closes it, like any other failure. */
final class SocketLink extends SocketReader implements BinaryLink {
  static final int MAX_UNANSWERED = 10_000;
  static final int MAX_UNSENT_BYTES = 8 << 20;

  /** How long a closed link may take to get rid of what was sent on it. */
  private static final long LINGER_MILLIS = 1000;

  /**
   * When a host dies, or many failovers kill their clients, hundreds of links end at once. Closing
   * them costs more than acting on the news, and can wait this long.
   */
  static final long LATE_CLOSE_MILLIS = 500;

  private static final String CLOSED_BY_PEER = "closed by the peer";

  private final VertxLoop loop;
  private final Channel channel;
  private final Listener listener;
  private final String localIp;
  private final long openedAt;
  private final ReplyParser parser = new ReplyParser();
  private final ArrayDeque<Consumer<BinaryReply>> unanswered = new ArrayDeque<>();
  private @Nullable RespWriter batch;
  private long unsentBytes;
  private boolean subscribed;
  private boolean closedByOwner;
  private @Nullable String endCause;

  SocketLink(VertxLoop loop, Channel channel, Listener listener) {
    super(loop);
    this.loop = loop;
    this.channel = channel;
    this.listener = listener;
    this.localIp = SystemResolver.format(((InetSocketAddress) channel.localAddress()).getAddress());
    this.openedAt = loop.nowMillis();
  }

  @Override
  public void send(List<String> command, Consumer<Reply> onReply) {
    List<byte[]> words = new ArrayList<>(command.size());
    command.forEach(word -> words.add(Text.bytes(word)));
    sendBinary(words, reply -> onReply.accept(reply.asText()));
  }

  @Override
  public void sendBinary(List<byte[]> command, Consumer<BinaryReply> onReply) {
    unanswered.add(onReply);
    if (endCause != null) {
      end(endCause);
      return;
    }
    if (batch == null) {
      batch = new RespWriter();
      loop.execute(this::flush);
    }
    batch.array(command.size());
    command.forEach(batch::bulk);
    if (unanswered.size() > MAX_UNANSWERED) {
      fail("more than " + MAX_UNANSWERED + " commands are unanswered");
    } else if (unsentBytes + batch.size() > MAX_UNSENT_BYTES) {
      fail("more than " + MAX_UNSENT_BYTES + " bytes are waiting to be sent");
    }
  }

  private void flush() {
    ByteBuf rest = batch == null ? null : Sockets.writeWhatFits(channel, batch);
    batch = null;
    if (rest != null) {
      int bytes = rest.readableBytes();
      unsentBytes += bytes;
      channel
          .writeAndFlush(rest)
          .addListener(
              written -> {
                unsentBytes -= bytes;
                if (!written.isSuccess()) {
                  fail(Sockets.describe(written.cause()));
                }
                closeIfAllSent();
              });
    }
  }

  @Override
  public String localIp() {
    return localIp;
  }

  @Override
  public void close() {
    closedByOwner = true;
    if (endCause == null) {
      end("closed by this side");
      flush();
      closeIfAllSent();
      if (channel.isOpen()) {
        Loop.Timer linger = loop.after(LINGER_MILLIS, () -> Sockets.abort(channel));
        channel.closeFuture().addListener(closed -> linger.cancel());
      }
    }
  }

  private void closeIfAllSent() {
    if (closedByOwner && unsentBytes == 0) {
      var unused = channel.close();
    }
  }

  @Override
  protected void received(ByteBuffer in) {
    try {
      BinaryReply reply;
      while (endCause == null && (reply = parser.next(in)) != null) {
        deliver(reply);
      }
    } catch (ProtocolException e) {
      fail("protocol error: " + e.getMessage());
    }
  }

  private void deliver(BinaryReply reply) {
    String kind = firstWord(reply);
    subscribed |= kind.equals("subscribe") || kind.equals("psubscribe");
    // A message may overtake the reply to a PING on a subscribed link.
    boolean message = subscribed && (kind.equals("message") || kind.equals("pmessage"));
    Consumer<BinaryReply> receiver =
        message || unanswered.isEmpty() ? listener::pushed : unanswered.remove();
    loop.guard(() -> receiver.accept(reply));
  }

  private static String firstWord(BinaryReply reply) {
    return reply instanceof BinaryReply.Other other
            && other.reply() instanceof Reply.Array array
            && !array.items().isEmpty()
            && array.items().get(0) instanceof Reply.Bulk word
        ? word.text()
        : "";
  }

  /** A young link is closed at once, so that no more sockets wait than were ever open together. */
  @Override
  void endedByPeer(LeanSocket socket) {
    if (endCause != null || loop.nowMillis() - openedAt < LATE_CLOSE_MILLIS) {
      super.endedByPeer(socket);
      return;
    }
    socket.config().setAutoRead(false);
    report(CLOSED_BY_PEER);
    loop.after(LATE_CLOSE_MILLIS, () -> Sockets.abort(socket));
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    fail(CLOSED_BY_PEER);
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    fail(Sockets.describe(failure));
  }

  private void fail(String cause) {
    if (endCause == null) {
      report(cause);
      Sockets.abort(channel);
    }
  }

  private void report(String cause) {
    batch = null;
    loop.execute(
        () -> {
          if (!closedByOwner) {
            listener.closed(cause, false);
          }
        });
    end(cause);
  }

  /** Fails the unanswered commands, later. Those sent from their callbacks wait another turn. */
  private void end(String cause) {
    endCause = cause;
    BinaryReply lost = new BinaryReply.Other(new Reply.Lost(cause));
    while (!unanswered.isEmpty()) {
      Consumer<BinaryReply> onReply = unanswered.remove();
      loop.execute(() -> onReply.accept(lost));
    }
  }
}
