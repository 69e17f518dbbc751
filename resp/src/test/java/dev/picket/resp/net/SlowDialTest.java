package dev.picket.resp.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Reply;
import dev.picket.resp.link.Resolver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Loopback answers a dial at once, and a network does not. A listener whose queue is full stands in
 * for one: the kernel ignores the first packet, and the answer comes to its repetition.
 */
@Timeout(60)
class SlowDialTest {
  private final BlockingQueue<Object> heard = new LinkedBlockingQueue<>();
  private final List<Socket> queued = new ArrayList<>();
  @AutoClose private final VertxLoop loop = VertxLoop.start(heard::add);

  @AutoClose
  private final ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());

  SlowDialTest() throws IOException {}

  @BeforeEach
  void fillTheQueue() throws IOException {
    while (true) {
      Socket socket = new Socket();
      try {
        socket.connect(listener.getLocalSocketAddress(), 200);
        queued.add(socket);
      } catch (SocketTimeoutException full) {
        socket.close();
        return;
      }
    }
  }

  @AfterEach
  void closeTheQueued() throws IOException {
    for (Socket socket : queued) {
      socket.close();
    }
  }

  @Test
  void connectsOnceTheAnswerComesAndHearsOfTheEnd() throws Exception {
    dial(30_000);
    for (int i = 0; i < queued.size(); i++) {
      listener.accept().close();
    }
    try (Socket accepted = listener.accept()) {
      assertThat(accepted.getInputStream().readNBytes(14)).asString().contains("PING");
      accepted.getOutputStream().write("+PONG\r\n".getBytes(US_ASCII));
      assertThat(heard.take()).isEqualTo(new Reply.Status("PONG"));
    }
    assertThat(heard.take()).isEqualTo("closed by the peer");
  }

  @Test
  void aLateRefusalIsARefusal() throws Exception {
    dial(30_000);
    listener.close();
    assertThat(heard.take()).isEqualTo("refused");
  }

  @Test
  void silenceIsNoRefusal() throws Exception {
    dial(300);
    assertThat(heard.take()).isEqualTo("no connection in 300 ms");
  }

  /** Returns once the first packet has left. */
  private void dial(long timeoutMillis) throws InterruptedException {
    CountDownLatch sent = new CountDownLatch(1);
    Resolver resolver =
        new Resolver() {
          @Override
          public boolean isIpAddress(String host) {
            return true;
          }

          @Override
          public void resolve(String host, Consumer<Optional<String>> onResult) {
            loop.execute(() -> onResult.accept(Optional.of(host)));
            loop.execute(sent::countDown);
          }
        };
    Dialer.Listener pinger =
        new Dialer.Listener() {
          @Override
          public void connected(Link link) {
            link.send(List.of("PING"), heard::add);
          }

          @Override
          public void closed(String cause, boolean refused) {
            heard.add(refused ? "refused" : cause);
          }
        };
    Address address =
        new Address(listener.getInetAddress().getHostAddress(), listener.getLocalPort());
    loop.execute(() -> new VertxDialer(loop, resolver).dial(address, timeoutMillis, pinger));
    sent.await();
  }
}
