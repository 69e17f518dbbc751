package dev.picket.resp.server;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.ssl.SslHandler;

/**
 * Stops reading from a client that sends too much before its TLS handshake has ended. Netty would
 * buffer all of it while the handshake waits for its turn on another thread.
 */
final class HandshakeThrottle extends ChannelDuplexHandler {
  private static final int MAX_BYTES = 64 * 1024;

  private long received;

  private HandshakeThrottle() {}

  static void install(Channel channel, SslHandler tls) {
    HandshakeThrottle throttle = new HandshakeThrottle();
    channel.pipeline().addLast(throttle, tls);
    tls.handshakeFuture()
        .addListener(
            handshake -> {
              if (handshake.isSuccess() && channel.isActive()) {
                channel.pipeline().remove(throttle);
                channel.config().setAutoRead(true);
              }
            });
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object bytes) {
    received += ((ByteBuf) bytes).readableBytes();
    if (received > MAX_BYTES) {
      context.channel().config().setAutoRead(false);
    }
    context.fireChannelRead(bytes);
  }

  @Override
  public void read(ChannelHandlerContext context) {
    if (received <= MAX_BYTES) {
      context.read();
    }
  }
}
