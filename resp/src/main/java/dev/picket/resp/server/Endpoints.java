package dev.picket.resp.server;

import dev.picket.resp.link.Address;
import dev.picket.resp.net.SystemResolver;
import io.netty.channel.Channel;
import java.net.InetSocketAddress;

/** The two ends of an accepted connection, as CLIENT LIST shows them. */
record Endpoints(String remote, String local, boolean unix, boolean loopback) {
  static Endpoints of(Channel channel) {
    if (channel.remoteAddress() instanceof InetSocketAddress remote
        && channel.localAddress() instanceof InetSocketAddress local) {
      return new Endpoints(
          format(remote), format(local), false, remote.getAddress().isLoopbackAddress());
    }
    String path = channel.localAddress() + ":0";
    return new Endpoints(path, path, true, !(channel.localAddress() instanceof InetSocketAddress));
  }

  private static String format(InetSocketAddress address) {
    return new Address(SystemResolver.format(address.getAddress()), address.getPort()).toString();
  }
}
