package dev.picket.resp.net;

import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Resolver;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Opens outgoing connections on the {@link VertxLoop}. Call it only there. */
public final class VertxDialer implements Dialer {
  private static final int KEEPALIVE_SECONDS = 15;

  /** The kernel never gives up on an unanswered connection attempt sooner than this. */
  private static final long KERNEL_TIMEOUT_FLOOR_MILLIS = 1000;

  private final VertxLoop loop;
  private final Resolver resolver;
  private final @Nullable InetSocketAddress source;
  private final @Nullable Supplier<SslHandler> tls;

  /** A dialer for plain TCP from any local address. */
  public VertxDialer(VertxLoop loop, Resolver resolver) {
    this(loop, resolver, null, null);
  }

  private VertxDialer(
      VertxLoop loop,
      Resolver resolver,
      @Nullable InetSocketAddress source,
      @Nullable Supplier<SslHandler> tls) {
    this.loop = loop;
    this.resolver = resolver;
    this.source = source;
    this.tls = tls;
  }

  /** A dialer whose connections come from this local address: {@code bind-source-addr}. */
  public VertxDialer from(InetAddress sourceAddress) {
    return new VertxDialer(loop, resolver, new InetSocketAddress(sourceAddress, 0), tls);
  }

  /** A dialer whose connections use TLS: {@code tls-replication}. */
  public VertxDialer withTls(Supplier<SslHandler> clientHandlers) {
    return new VertxDialer(loop, resolver, source, clientHandlers);
  }

  @Override
  public void dial(Address address, long timeoutMillis, Dialer.Listener listener) {
    dialBinary(
        address,
        timeoutMillis,
        new BinaryLink.Listener() {
          @Override
          public void connected(BinaryLink link) {
            listener.connected(link);
          }

          @Override
          public void closed(String cause, boolean refused) {
            listener.closed(cause, refused);
          }

          @Override
          public void pushed(BinaryReply message) {
            listener.pushed(message.asText());
          }
        });
  }

  /** Like {@link #dial}, for a link that carries bytes. */
  public void dialBinary(Address address, long timeoutMillis, BinaryLink.Listener listener) {
    new Attempt<>(
            address,
            timeoutMillis,
            socket -> new SocketLink(loop, socket, listener),
            listener::connected,
            listener::closed)
        .start();
  }

  /** Like {@link #dial}, for a link that is not parsed as replies. */
  public void dialBytes(Address address, long timeoutMillis, ByteLink.Listener listener) {
    new Attempt<>(
            address,
            timeoutMillis,
            socket -> new ByteLink(loop, socket, listener),
            listener::connected,
            (cause, refused) -> listener.closed(cause))
        .start();
  }

  /** One look-up, connection and handshake, under one deadline. */
  private final class Attempt<L extends ChannelHandler> extends ChannelInboundHandlerAdapter {
    private final Address address;
    private final Function<Channel, L> newLink;
    private final Consumer<L> onConnected;
    private final BiConsumer<String, Boolean> onFailed;
    private final Loop.Timer deadline;
    private @Nullable Channel channel;
    private boolean over;

    Attempt(
        Address address,
        long timeoutMillis,
        Function<Channel, L> newLink,
        Consumer<L> onConnected,
        BiConsumer<String, Boolean> onFailed) {
      this.address = address;
      this.newLink = newLink;
      this.onConnected = onConnected;
      this.onFailed = onFailed;
      this.deadline =
          loop.after(timeoutMillis, () -> fail("no connection in " + timeoutMillis + " ms", false));
    }

    void start() {
      resolver.resolve(address.host(), this::resolved);
    }

    private void resolved(Optional<String> ip) {
      Optional<InetAddress> target = ip.flatMap(SystemResolver::parse);
      if (target.isEmpty()) {
        fail("cannot resolve " + address.host(), false);
      } else if (!over) {
        try {
          connect(new InetSocketAddress(target.get(), address.port()));
        } catch (IOException | RuntimeException e) {
          // Besides a refusal: no route, no file descriptor, or a port out of range.
          fail(Sockets.describe(e), e instanceof ConnectException);
        }
      }
    }

    private void connect(InetSocketAddress target) throws IOException {
      LeanSocket socket = LeanSocket.dial(loop, target, source);
      channel = socket;
      socket.config().setConnectTimeoutMillis(0).setAllocator(loop.allocator());
      socket.pipeline().addLast(this);
      long startMillis = loop.nowMillis();
      socket
          .awaitConnection(target)
          .addListener(
              result -> {
                if (!result.isSuccess()) {
                  fail(Sockets.describe(result.cause()), isRefusal(result.cause(), startMillis));
                } else if (target.equals(socket.localAddress())) {
                  // TCP lets a socket connect to itself when it is given the very port it dials.
                  fail("Connection refused", true);
                } else if (tls == null) {
                  succeed(socket);
                } else {
                  SslHandler handler = tls.get();
                  socket.pipeline().addFirst(handler);
                  handler.handshakeFuture().addListener(done -> shookHands(socket, done));
                }
              });
    }

    /** The JVM has one exception for a refusal and a time-out, and the text may be translated. */
    private boolean isRefusal(Throwable failure, long startMillis) {
      return failure instanceof ConnectException
          && (Sockets.describe(failure).contains("refused")
              || loop.nowMillis() - startMillis < KERNEL_TIMEOUT_FLOOR_MILLIS);
    }

    private void shookHands(Channel socket, Future<?> handshake) {
      if (handshake.isSuccess()) {
        succeed(socket);
      } else {
        fail("TLS handshake failed: " + Sockets.describe(handshake.cause()), false);
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
      fail(Sockets.describe(failure), false);
    }

    private void succeed(Channel socket) {
      if (!over) {
        L link = newLink.apply(socket);
        Sockets.keepAlive(socket, KEEPALIVE_SECONDS);
        over = true;
        deadline.cancel();
        socket.pipeline().replace(this, "link", link);
        loop.guard(() -> onConnected.accept(link));
      }
    }

    private void fail(String cause, boolean refused) {
      if (!over) {
        over = true;
        deadline.cancel();
        if (channel != null) {
          Sockets.abort(channel);
        }
        loop.guard(() -> onFailed.accept(cause, refused));
      }
    }
  }
}
