package dev.picket.resp.net;

import static dev.picket.resp.net.SocketLink.LATE_CLOSE_MILLIS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Reply;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class EndedLinkTest {
  private final BlockingQueue<Object> heard = new LinkedBlockingQueue<>();
  @AutoClose private final VertxLoop loop = VertxLoop.start(heard::add);

  @AutoClose
  private final ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());

  EndedLinkTest() throws IOException {}

  @Test
  void anOldLinkIsLostAtOnceButItsSocketIsClosedLater() throws Exception {
    Dialer.Listener owner =
        new Dialer.Listener() {
          @Override
          public void connected(Link link) {
            link.send(List.of("PING"), heard::add);
            loop.after(LATE_CLOSE_MILLIS, () -> heard.add(link));
          }

          @Override
          public void closed(String cause, boolean refused) {
            heard.add(cause);
          }
        };
    Address address = new Address("127.0.0.1", listener.getLocalPort());
    loop.execute(
        () -> new VertxDialer(loop, new SystemResolver(loop)).dial(address, 30_000, owner));
    try (Socket peer = listener.accept()) {
      assertThat(peer.getInputStream().readNBytes(14)).asString().contains("PING");
      Link link = (Link) heard.take();
      long endedAt = loop.nowMillis();
      peer.shutdownOutput();
      Reply lost = new Reply.Lost("closed by the peer");
      assertThat(List.of(heard.take(), heard.take())).containsExactly("closed by the peer", lost);

      loop.execute(() -> link.send(List.of("SLAVEOF", "NO", "ONE"), heard::add));
      assertThat(heard.take()).isEqualTo(lost);
      assertThat(peer.getInputStream().readAllBytes()).as("sent after the end").isEmpty();
      assertThat(loop.nowMillis() - endedAt).isGreaterThanOrEqualTo(LATE_CLOSE_MILLIS);
    }
    loop.execute(() -> heard.add("nothing more"));
    assertThat(heard.take()).isEqualTo("nothing more");
  }
}
