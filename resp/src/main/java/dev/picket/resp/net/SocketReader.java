package dev.picket.resp.net;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.ssl.SslHandler;
import java.nio.ByteBuffer;

/** The last handler of a connection. It gets the bytes by the shortest way that there is. */
public abstract class SocketReader extends ChannelInboundHandlerAdapter {
  private final VertxLoop loop;

  protected SocketReader(VertxLoop loop) {
    this.loop = loop;
  }

  /** The buffer has an array, which is overwritten once this returns. */
  protected abstract void received(ByteBuffer in);

  /** Only on the short cut. Whoever leaves the socket open must stop it from reading. */
  void endedByPeer(LeanSocket socket) {
    socket.unsafe().close(socket.voidPromise());
  }

  @Override
  public final void handlerAdded(ChannelHandlerContext context) {
    if (context.channel() instanceof LeanSocket socket
        && context.pipeline().get(SslHandler.class) == null) {
      socket.bypassPipeline(this);
    }
  }

  @Override
  public final void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf bytes = (ByteBuf) message;
    try {
      while (bytes.isReadable()) {
        received(loop.take(bytes));
      }
    } finally {
      bytes.release();
    }
  }
}
