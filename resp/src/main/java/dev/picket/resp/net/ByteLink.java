package dev.picket.resp.net;

import dev.picket.resp.codec.RespWriter;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.DecoderException;
import java.io.IOException;
import java.nio.ByteBuffer;

/** An established outgoing connection whose owner parses the bytes itself, as a replica does. */
public final class ByteLink extends SimpleChannelInboundHandler<ByteBuf> {
  /** Hears what happens to one connection, on the loop, until its owner closes it. */
  public interface Listener {
    void connected(ByteLink link);

    /** The buffer is overwritten once this returns. */
    void received(ByteBuffer in);

    /** The attempt failed or the link was lost. */
    void closed(String cause);
  }

  private final VertxLoop loop;
  private final Channel channel;
  private final Listener listener;
  private boolean ended;

  ByteLink(VertxLoop loop, Channel channel, Listener listener) {
    this.loop = loop;
    this.channel = channel;
    this.listener = listener;
  }

  /** Empties the writer into the socket. A peer that has stopped reading loses the link. */
  public void send(RespWriter out) {
    if (channel.isWritable()) {
      var unused = channel.writeAndFlush(out.drain(0, channel.alloc()));
    } else {
      out.truncate(0);
      loop.execute(() -> fail("the peer does not read"));
    }
  }

  /** Stops or resumes reading. What has been read already still arrives. */
  public void setReading(boolean reading) {
    channel.config().setAutoRead(reading);
  }

  /** Closes at once. Nothing more is delivered, not even what has been read. */
  public void close() {
    ended = true;
    Sockets.abort(channel);
  }

  public Channel channel() {
    return channel;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, ByteBuf received) {
    while (!ended && received.isReadable()) {
      listener.received(loop.take(received));
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    fail("the connection was closed");
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    fail(Sockets.describe(failure));
    if (!(failure instanceof IOException || failure instanceof DecoderException)) {
      loop.report(failure);
    }
  }

  private void fail(String cause) {
    if (!ended) {
      close();
      loop.guard(() -> listener.closed(cause));
    }
  }
}
