package dev.picket.resp.server;

import dev.picket.resp.log.Level;
import dev.picket.resp.net.LeanSocket;
import dev.picket.resp.net.Sockets;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.net.UnknownHostException;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The listening sockets.
 *
 * <p>They are opened here and not by Vert.x, which would let {@code bind 0.0.0.0} listen on IPv6
 * too. The JVM's IPv6 wildcard socket always takes IPv4 as well, so it stands in for the IPv4
 * addresses on the list and turns away the others.
 */
final class Listener {
  private static final long ACCEPT_RETRY_MILLIS = 1000;

  private record Bound(ServerSocketChannel socket, boolean tls, Predicate<InetAddress> serves) {}

  private final Server server;
  private final ServerOptions options;
  private final List<Bound> bound = new ArrayList<>();
  private final List<Channel> accepting = new ArrayList<>();
  private @Nullable ServerSocketChannel unixSocket;
  private @Nullable Path unixPath;

  Listener(Server server, ServerOptions options) {
    this.server = server;
    this.options = options;
  }

  /** Binds every socket, or none. */
  void bind(Path dir) throws IOException {
    try {
      bindPort(options.port, false);
      bindPort(options.tlsPort, true);
      if (!options.unixSocket.isEmpty()) {
        bindUnix(dir.resolve(options.unixSocket));
      }
    } catch (IOException e) {
      for (Bound each : bound) {
        each.socket.close();
      }
      throw e;
    }
    if (bound.isEmpty() && unixSocket == null) {
      throw new IOException("Configured to not listen anywhere, exiting.");
    }
  }

  private void bindPort(int port, boolean tls) throws IOException {
    if (port == 0) {
      return;
    }
    List<String> entries = new ArrayList<>(options.bind);
    entries.sort(Comparator.comparing(entry -> !entry.matches("-?::(\\*|0?)")));
    Set<InetAddress> wanted = new HashSet<>();
    boolean dualStack = false;
    for (String entry : entries) {
      boolean optional = entry.startsWith("-");
      String host = optional ? entry.substring(1) : entry;
      try {
        InetAddress address = resolve(host);
        if (dualStack) {
          open(address, 0).close(); // Only to learn whether this host has the address.
        } else if (!wanted.contains(address)) {
          Predicate<InetAddress> serves =
              local -> local instanceof Inet6Address || covers(wanted, local);
          bound.add(new Bound(open(address, port), tls, serves));
          dualStack = address instanceof Inet6Address && address.isAnyLocalAddress();
        }
        wanted.add(address);
      } catch (UnsupportedOperationException noIpv6) {
        server.log().write(Level.NOTICE, "Not listening on " + host + ": IPv6 is not available");
      } catch (IOException e) {
        if (!optional || exists(host)) {
          throw new IOException(
              "Failed listening on port "
                  + port
                  + (tls ? " (TLS)" : " (TCP)")
                  + ", aborting. "
                  + host
                  + ": "
                  + Sockets.describe(e),
              e);
        }
        server.log().write(Level.NOTICE, "Not listening on " + host + ": " + Sockets.describe(e));
      }
    }
  }

  private static boolean covers(Set<InetAddress> wanted, InetAddress local) {
    return wanted.stream()
        .anyMatch(a -> a.equals(local) || (a instanceof Inet4Address && a.isAnyLocalAddress()));
  }

  /** An optional address may be absent, but its port may not be taken. */
  private boolean exists(String host) {
    try {
      open(resolve(host), 0).close();
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  private static InetAddress resolve(String host) throws UnknownHostException {
    if (host.isEmpty()) {
      throw new UnknownHostException("empty address");
    }
    return InetAddress.getByName(host.equals("*") ? "0.0.0.0" : host.equals("::*") ? "::" : host);
  }

  private ServerSocketChannel open(InetAddress address, int port) throws IOException {
    ServerSocketChannel socket =
        ServerSocketChannel.open(
            address instanceof Inet4Address
                ? StandardProtocolFamily.INET
                : StandardProtocolFamily.INET6);
    try {
      socket.setOption(StandardSocketOptions.SO_REUSEADDR, true);
      return socket.bind(new InetSocketAddress(address, port), options.backlog);
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  private void bindUnix(Path path) throws IOException {
    ServerSocketChannel socket = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      if (Files.exists(path, LinkOption.NOFOLLOW_LINKS)
          && Files.readAttributes(path, BasicFileAttributes.class).isOther()) {
        Files.delete(path);
      }
      socket.bind(UnixDomainSocketAddress.of(path), options.backlog);
      if (options.unixSocketMode != 0) {
        Files.setPosixFilePermissions(path, permissions(options.unixSocketMode));
      }
    } catch (IOException e) {
      socket.close();
      throw new IOException("Failed opening Unix socket " + path + ": " + Sockets.describe(e), e);
    }
    unixSocket = socket;
    unixPath = path;
  }

  private static Set<PosixFilePermission> permissions(int mode) {
    Set<PosixFilePermission> permissions = EnumSet.noneOf(PosixFilePermission.class);
    int bit = 0400;
    for (PosixFilePermission permission : PosixFilePermission.values()) {
      if ((mode & bit) != 0) {
        permissions.add(permission);
      }
      bit >>= 1;
    }
    return permissions;
  }

  /** Starts accepting. Runs on the loop. */
  void accept() {
    for (Bound each : bound) {
      register(
          LeanSocket.listener(server.loop(), each.socket), new Acceptor(each.tls, each.serves));
    }
    if (unixSocket != null) {
      register(new NioServerDomainSocketChannel(unixSocket), new Acceptor(false, local -> true));
    }
  }

  private void register(Channel channel, Acceptor acceptor) {
    channel.pipeline().addLast(acceptor);
    server.loop().eventLoop().register(channel).syncUninterruptibly();
    accepting.add(channel);
  }

  void acceptNow() {
    accepting.forEach(Sockets::pollNow);
  }

  void close() {
    accepting.forEach(Sockets::abort);
    if (unixPath != null && !unixPath.toFile().delete() && Files.exists(unixPath)) {
      server.log().write(Level.WARNING, "Could not remove the Unix socket " + unixPath);
    }
  }

  private final class Acceptor extends ChannelInboundHandlerAdapter {
    private final boolean tls;
    private final Predicate<InetAddress> serves;

    Acceptor(boolean tls, Predicate<InetAddress> serves) {
      this.tls = tls;
      this.serves = serves;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object accepted) {
      Channel channel = (Channel) accepted;
      channel.config().setAllocator(server.loop().allocator());
      AdaptiveRecvByteBufAllocator reads =
          channel instanceof LeanSocket
              ? new AdaptiveRecvByteBufAllocator()
              : new HalfClosingReads(channel);
      // One read for each turn of the loop, so that no client can keep it to itself.
      channel.config().setRecvByteBufAllocator(reads.maxMessagesPerRead(1));
      channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
      server.loop().eventLoop().register(channel).syncUninterruptibly();
      try {
        if (channel.localAddress() instanceof InetSocketAddress local) {
          if (!serves.test(local.getAddress())) {
            Sockets.abort(channel);
            return;
          }
          if (options.keepAliveSeconds > 0) {
            Sockets.keepAlive(channel, options.keepAliveSeconds);
          }
        }
        server.clients().admit(channel, tls);
      } catch (RuntimeException e) {
        Sockets.abort(channel);
        server.log().write(Level.VERBOSE, "Lost a new client: " + Sockets.describe(e));
      }
    }

    /** Accepting fails when descriptors run out, and retrying at once would spin. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
      server.log().write(Level.WARNING, "Cannot accept a client: " + Sockets.describe(failure));
      context.channel().config().setAutoRead(false);
      server.loop().after(ACCEPT_RETRY_MILLIS, () -> context.channel().config().setAutoRead(true));
    }
  }
}
