package dev.picket.resp.net;

import dev.picket.resp.codec.RespWriter;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.nio.AbstractNioChannel;
import io.netty.channel.socket.nio.NioChannelOption;
import jdk.net.ExtendedSocketOptions;
import org.jspecify.annotations.Nullable;

/** What incoming and outgoing sockets have in common. */
public final class Sockets {
  private static final int KEEPALIVE_PROBES = 3;
  private static final int MAX_KEEPALIVE_SECONDS = 32767;

  private Sockets() {}

  /** Probes a peer that has been silent for this long, and gives it up after as long again. */
  public static void keepAlive(Channel channel, int seconds) {
    int idle = Math.min(seconds, MAX_KEEPALIVE_SECONDS);
    channel.config().setOption(ChannelOption.SO_KEEPALIVE, true);
    channel.config().setOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPIDLE), idle);
    channel
        .config()
        .setOption(
            NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPINTERVAL),
            Math.max(1, idle / KEEPALIVE_PROBES));
    channel
        .config()
        .setOption(NioChannelOption.of(ExtendedSocketOptions.TCP_KEEPCOUNT), KEEPALIVE_PROBES);
  }

  /** Writes as much as goes without Netty's help, and returns what is left to it, if anything. */
  public static @Nullable ByteBuf writeWhatFits(Channel channel, RespWriter out) {
    int written = channel instanceof LeanSocket lean ? lean.writeNow(out.array(), out.size()) : 0;
    if (written < out.size()) {
      return out.drain(written, channel.alloc());
    }
    out.clear();
    return null;
  }

  /** Does what the loop would if the socket were ready, without blocking if it is not. */
  public static void pollNow(Channel channel) {
    AbstractNioChannel.NioUnsafe socket = ((AbstractNioChannel) channel).unsafe();
    if (channel.isActive()) {
      socket.forceFlush();
      if (channel.config().isAutoRead()) {
        socket.read();
      }
    }
  }

  /** Closes at once, without waiting for unsent bytes or for TLS to say goodbye. */
  public static void abort(Channel channel) {
    var first = channel.pipeline().firstContext();
    var unused = first == null ? channel.close() : first.close();
  }

  /** The innermost message of a failure, which is the one that names the cause. */
  public static String describe(Throwable failure) {
    String text = failure.getClass().getSimpleName();
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause.getMessage() != null) {
        text = cause.getMessage();
      }
    }
    // Netty follows this with a dump of what arrived, which may hold a password.
    return text.startsWith("not an SSL/TLS record") ? "the peer does not speak TLS" : text;
  }
}
