package dev.picket.resp.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.IoEvent;
import io.netty.channel.IoRegistration;
import io.netty.channel.nio.NioIoEvent;
import io.netty.channel.nio.NioIoOps;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A TCP socket whose ordinary reads and writes can go past Netty's pipeline, buffers and promises,
 * which cost more than most commands do. Netty still sees to everything else: TLS, a peer that is
 * slow to read, and the end of the connection.
 */
public final class LeanSocket extends NioSocketChannel {
  private final VertxLoop loop;
  private @Nullable SocketReader reader;

  private LeanSocket(VertxLoop loop, @Nullable Channel listener, SocketChannel socket) {
    super(listener, socket);
    this.loop = loop;
  }

  /**
   * Starts to connect. A server on this machine answers at once, so its refusal is thrown here,
   * before Netty has built anything.
   */
  static LeanSocket dial(VertxLoop loop, InetSocketAddress target, @Nullable SocketAddress source)
      throws IOException {
    SocketChannel socket = SocketChannel.open();
    try {
      socket.configureBlocking(false);
      socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
      if (source != null) {
        socket.bind(source);
      }
      if (!socket.connect(target)) {
        socket.finishConnect();
      }
      return new LeanSocket(loop, null, socket);
    } catch (IOException | RuntimeException failure) {
      socket.close();
      throw failure;
    }
  }

  /** Puts a dialled socket on the loop. The result tells when it is connected. */
  ChannelFuture awaitConnection(InetSocketAddress target) {
    ChannelFuture registered = loop.eventLoop().register(this);
    return isActive() || !registered.isSuccess() ? registered : connect(target);
  }

  /** {@link #dial} has made the system call, which leaves only the waiting. */
  @Override
  protected boolean doConnect(SocketAddress target, @Nullable SocketAddress source) {
    addAndSubmit(NioIoOps.CONNECT);
    return false;
  }

  /** A listener whose connections are of this class. */
  public static Channel listener(VertxLoop loop, ServerSocketChannel bound) {
    return new NioServerSocketChannel(bound) {
      @Override
      protected int doReadMessages(List<Object> connections) throws IOException {
        SocketChannel accepted = bound.accept();
        if (accepted == null) {
          return 0;
        }
        connections.add(new LeanSocket(loop, this, accepted));
        return 1;
      }
    };
  }

  /** Takes the short cut from now on. The pipeline must have nothing that changes the bytes. */
  void bypassPipeline(SocketReader only) {
    reader = only;
  }

  /** Writes what the kernel takes at once and returns how much. The rest must go through Netty. */
  int writeNow(byte[] bytes, int length) {
    ChannelOutboundBuffer earlier = unsafe().outboundBuffer();
    if (reader == null || earlier == null || !earlier.isEmpty()) {
      return 0;
    }
    ByteBuffer staged = loop.kernelBuffer();
    staged.put(bytes, 0, Math.min(length, staged.capacity())).flip();
    try {
      return javaChannel().write(staged);
    } catch (IOException broken) {
      // Netty's own write meets the same failure, and reports it.
      return 0;
    }
  }

  /** Returns false, having read nothing, if the input has ended but the output may go on. */
  private boolean readNow(SocketReader to) {
    try {
      ByteBuffer staged = loop.kernelBuffer();
      int count = javaChannel().read(staged);
      if (count > 0) {
        to.received(loop.take(staged.flip()));
      } else if (count < 0 && !config().isAllowHalfClosure()) {
        to.endedByPeer(this);
        return true;
      }
      return count >= 0;
    } catch (IOException | RuntimeException | Error failure) {
      pipeline().fireExceptionCaught(failure);
      return true;
    }
  }

  @Override
  protected AbstractNioUnsafe newUnsafe() {
    return new NioByteUnsafe() {
      @Override
      public void handle(IoRegistration registration, IoEvent event) {
        boolean onlyReadable = ((NioIoEvent) event).ops().value() == NioIoOps.READ.value();
        if (reader == null || !onlyReadable || !config().isAutoRead() || !readNow(reader)) {
          super.handle(registration, event);
        }
      }
    };
  }
}
