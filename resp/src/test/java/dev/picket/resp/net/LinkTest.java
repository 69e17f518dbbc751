package dev.picket.resp.net;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import dev.picket.resp.server.Rig;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class LinkTest {
  @AutoClose private final Rig rig = new Rig();
  private final BlockingQueue<Object> heard = new LinkedBlockingQueue<>();
  @TempDir Path dir;

  LinkTest() throws IOException {}

  private void dial(VertxDialer dialer, String host, long timeoutMillis, Consumer<BinaryLink> use) {
    BinaryLink.Listener listener =
        new BinaryLink.Listener() {
          @Override
          public void connected(BinaryLink link) {
            use.accept(link);
            heard.add("used");
          }

          @Override
          public void closed(String cause, boolean refused) {
            heard.add("closed: " + cause);
          }
        };
    rig.loop.execute(() -> dialer.dialBinary(new Address(host, rig.port), timeoutMillis, listener));
  }

  private void use(Consumer<BinaryLink> use) throws Exception {
    VertxDialer dialer =
        rig.start(dir, "bind-source-addr 127.0.0.2").dialer(new SystemResolver(rig.loop));
    dial(dialer, "localhost", 20_000, use);
    assertThat(heard.take()).as("no callback runs inside a call").isEqualTo("used");
  }

  @Test
  void carriesLargeBinaryValuesFromTheChosenAddress() throws Exception {
    byte[] value = new byte[2 << 20];
    new Random(1).nextBytes(value);
    use(
        link -> {
          assertThat(link.localIp()).isEqualTo("127.0.0.2");
          link.sendBinary(List.of(Text.bytes("PING"), value), heard::add);
        });
    assertThat(((BinaryReply.Bytes) heard.take()).value()).isEqualTo(value);
  }

  @Test
  void closingStillSendsAndTellsOnlyTheCallbacks() throws Exception {
    use(
        link -> {
          link.send(List.of("LATER"), heard::add);
          link.close();
          link.send(List.of("PING"), heard::add);
        });
    assertThat(List.of(heard.take(), heard.take())).allMatch(Reply.Lost.class::isInstance);
    assertThat(rig.owed.take()).isNotNull();
    assertThat(heard).isEmpty();
  }

  @Test
  void tooManyUnansweredCommandsCloseTheLinkAndTheListenerHearsFirst() throws Exception {
    use(
        link -> {
          for (int i = 0; i <= SocketLink.MAX_UNANSWERED; i++) {
            link.send(List.of("PING"), heard::add);
          }
        });
    assertThat(heard.take()).isEqualTo("closed: more than 10000 commands are unanswered");
    for (int i = 0; i <= SocketLink.MAX_UNANSWERED; i++) {
      assertThat(heard.take()).isInstanceOf(Reply.Lost.class);
    }
  }

  @Test
  void aClosedPortIsARefusal() throws Exception {
    assertThat(rig.pingFrom(rig.create(dir))).startsWith("refused: ");
  }

  @Test
  void theTimeOutCoversALookUpThatHangs() throws Exception {
    CompletableFuture<Optional<String>> answer = new CompletableFuture<>();
    SystemResolver resolver = new SystemResolver(rig.loop, host -> answer.join(), 100);
    dial(new VertxDialer(rig.loop, resolver), "slow", 20, link -> {});
    assertThat(heard.take()).isEqualTo("closed: no connection in 20 ms");
    rig.loop.execute(() -> resolver.resolve("slow", heard::add));
    assertThat(heard.take()).isEqualTo(Optional.empty());
    answer.complete(Optional.empty());
  }
}
