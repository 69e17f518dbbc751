package dev.picket.resp.server;

import static dev.picket.resp.server.Rig.talk;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.picket.resp.acl.AccessControl;
import dev.picket.resp.acl.User;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ServerTest {
  @AutoClose private final Rig rig = new Rig();
  @TempDir Path dir;

  ServerTest() throws IOException {}

  private long counter(Server server, String name) {
    return Long.parseLong(rig.onLoop(server::info).get(name));
  }

  @Test
  void aDeferredReplyKeepsItsPlaceEvenAfterTheClientHasStoppedSending() throws Exception {
    rig.start(dir);
    Socket client = rig.connect();
    talk(client, "PING|LATER|PING x|", "+PONG|");
    client.shutdownOutput();
    talk(rig.connect(), "PING|", "+PONG|");
    rig.owed.take().complete(RespWriter::ok);
    assertThat(Text.of(client.getInputStream().readAllBytes())).isEqualTo("+OK\r\n$1\r\nx\r\n");
  }

  @Test
  void aCommandIsFoundInAnyCase() throws Exception {
    rig.start(dir);
    talk(rig.connect(), "ping|PING|pING|PinG|", "+PONG|".repeat(4));
    talk(rig.connect(), "PONG|", "-ERR unknown command 'PONG'");
  }

  @Test
  void repliesKeepTheirOrderWhileTheSocketTakesOnlyPartOfThem() throws Exception {
    Server server = rig.start(dir);
    Socket client = rig.connect();
    int rounds = 300;
    for (int i = 0; i < rounds; i++) {
      talk(client, "BIG|PING " + (1000 + i) + "|", "");
    }
    await().until(() -> counter(server, "client_recent_max_output_buffer") > 0);
    for (int i = 0; i < rounds; i++) {
      talk(client, "", "$100000|" + "\0".repeat(100_000) + "|$4|" + (1000 + i) + "|");
    }
  }

  @Test
  void aClientThatIsKilledInTheTurnOfItsCommandStillGetsTheReply() throws Exception {
    Server server = rig.create(dir);
    server
        .commands()
        .add(
            Command.of(
                "doomed",
                1,
                call -> {
                  call.reply().ok();
                  rig.loop.execute(call.client()::kill);
                }));
    server.bind();
    server.start();
    Socket client = rig.connect();
    talk(client, "DOOMED|", "+OK|");
    assertThat(client.getInputStream().read()).isEqualTo(-1);
  }

  @Test
  void silenceCoversExactlyTheRepliesThatWereTurnedOff() throws Exception {
    Server server = rig.create(dir);
    Command.Handler reset =
        call -> {
          call.client().reset();
          call.reply().status("RESET");
        };
    server.commands().add(Command.of("reset", 1, reset));
    server.bind();
    server.start();
    Socket client = rig.connect();
    talk(client, "CLIENT REPLY OFF|RESET|PING a|", "+RESET|$1|a|");
    talk(client, "CLIENT REPLY SKIP|RESET|PING b|", "$1|b|");
    talk(client, "CLIENT REPLY SKIP|CLIENT REPLY x|PING c|PING|", "$1|c|+PONG|");
    talk(client, "CLIENT REPLY OFF|SUBSCRIBE|SUBSCRIBE d|", "*3|$9|subscribe|$1|d|:1|");
  }

  @Test
  void aFailingHandlerCostsOneReply() throws Exception {
    rig.start(dir);
    talk(rig.connect(), "BUG|PING|", "-ERR internal error; see the server's log|+PONG|");
    assertThat(rig.failures.remove(0)).isInstanceOf(IndexOutOfBoundsException.class);
  }

  @Test
  void aPauseHoldsClientsButNotPeers() throws Exception {
    Server server = rig.start(dir);
    Socket client = rig.connect();
    talk(client, "CLIENT PAUSE 600000|PING|PING x|", "+OK|");
    talk(rig.connect(), "PEER|", "+OK|");
    await().until(() -> counter(server, "blocked_clients") == 1);
    rig.loop.execute(server.pause()::end);
    talk(client, "", "+PONG|$1|x|");
  }

  @Test
  void aPausedCommandRunsOnceItsClientHasCaughtUpWithItsReplies() throws Exception {
    Server server = rig.start(dir, "unixsocket s");
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(dir.resolve("s")))) {
      channel.write(ByteBuffer.wrap(Text.bytes("CLIENT PAUSE 600000\r\nPING\r\n")));
      await().until(() -> counter(server, "blocked_clients") == 1);
      rig.loop.execute(
          () -> {
            server.clients().all().get(0).push(new byte[4 << 20]);
            server.pause().end();
          });
      talk(rig.connect(), "PING|", "+PONG|");
      InputStream in = Channels.newInputStream(channel);
      in.skipNBytes("+OK\r\n".length() + (4 << 20));
      assertThat(Text.of(in.readNBytes(5))).isEqualTo("+PONG");
    }
  }

  @Test
  void aClientThatIsDroppedAsItBlocksDoesNotGoOnWaiting() throws Exception {
    Server server = rig.create(dir);
    AtomicBoolean gone = new AtomicBoolean();
    Command.Handler dropAndBlock =
        call -> {
          call.client().drop("it is the largest");
          call.block(() -> gone.set(true));
        };
    server.commands().add(Command.of("pop", 1, dropAndBlock));
    server.bind();
    server.start();
    talk(rig.connect(), "POP|", "");
    await().untilTrue(gone);
  }

  @Test
  void onlyOrdinaryClientsTimeOut() throws Exception {
    rig.start(dir, "timeout 1");
    Socket peer = rig.connect();
    talk(peer, "PEER|", "+OK|");
    Socket subscriber = rig.connect();
    talk(subscriber, "SUBSCRIBE a|", "*3|$9|subscribe|$1|a|:1|");
    assertThat(rig.connect().getInputStream().read()).isEqualTo(-1);
    talk(peer, "PING|", "+PONG|");
    talk(subscriber, "PING|", "*2|$4|pong|$0||");
  }

  @Test
  void aClientThatReadsLateGetsEveryReplyWithoutThemPilingUp() throws Exception {
    Server server = rig.start(dir);
    Socket client = rig.connect();
    talk(client, "BIG|".repeat(2000), "");
    await().until(() -> counter(server, "client_recent_max_output_buffer") > 0);
    assertThat(counter(server, "client_recent_max_output_buffer")).isLessThan(1 << 20);
    client.getInputStream().skipNBytes(2000L * (100_000 + "$100000\r\n\r\n".length()));
    talk(client, "PING|", "+PONG|");
  }

  @Test
  void aPipelineThatIsSentWholeBeforeAnyReadMayBeAsLargeAsARequest() throws Exception {
    Server server = rig.start(dir, "unixsocket s");
    String word = "x".repeat(1000);
    byte[] pipeline = Text.bytes(("PING " + word + "\r\n").repeat(7000));
    byte[] replies = Text.bytes(("$1000\r\n" + word + "\r\n").repeat(7000));
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(dir.resolve("s")))) {
      channel.write(ByteBuffer.wrap(pipeline));
      assertThat(Channels.newInputStream(channel).readNBytes(replies.length)).isEqualTo(replies);

      channel.configureBlocking(false);
      ByteBuffer twice =
          ByteBuffer.allocate(2 * pipeline.length).put(pipeline).put(pipeline).flip();
      await()
          .pollInterval(Duration.ofMillis(1))
          .until(
              () -> {
                channel.write(twice);
                return counter(server, "client_recent_max_input_buffer") >= 8 << 20;
              });
      await()
          .pollInterval(Duration.ofMillis(1))
          .until(
              () ->
                  rig.onLoop(
                      () -> {
                        server.clients().tick();
                        return server.clients().all().isEmpty();
                      }));
      assertThat(rig.log).anyMatch(line -> line.endsWith("it does not read its replies"));
    }
  }

  @Test
  void aClientThatIsStillReadingALargeReplyIsNeitherIdleNorStuck() throws Exception {
    Server server = rig.create(dir, "unixsocket s");
    int part = 512 << 10;
    server.commands().add(Command.of("huge", 1, call -> call.reply().bulk(new byte[14 * part])));
    server.bind();
    server.start();
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(dir.resolve("s")))) {
      channel.write(ByteBuffer.wrap(Text.bytes("HUGE\r\n")));
      channel.shutdownOutput();
      InputStream in = Channels.newInputStream(channel);
      for (int second = 1; second <= 14; second++) {
        in.skipNBytes(part);
        long now = rig.loop.nowMillis() + 1000L * second;
        rig.loop.execute(() -> server.clients().all().forEach(c -> c.connection().tick(now, 5000)));
      }
      assertThat(in.readAllBytes()).endsWith('\r', '\n');
    }
  }

  @Test
  void clientsThatTogetherHoldTooMuchAreDroppedLargestFirst() throws Exception {
    Server server = rig.start(dir);
    Socket modest = rig.connect();
    talk(modest, "*1|$4|PI", "");
    for (int i = 0; i < 12; i++) {
      try {
        talk(rig.connect(), "*2|$4|PING|$3000000|" + "x".repeat(2_000_000), "");
      } catch (IOException dropped) {
        break;
      }
    }
    await().until(() -> counter(server, "evicted_clients") > 0);
    talk(modest, "NG|", "+PONG|");
  }

  @Test
  void aSmallOutputLimitSparesAClientThatReads() throws Exception {
    rig.start(dir, "client-output-buffer-limit normal 4kb 0 0");
    String word = "x".repeat(5000);
    talk(rig.connect(), "PING " + word + "|", "$5000|" + word + "|");
  }

  @Test
  void messagesDoNotOvertakeTheRepliesOfAHandlerThatKeepsTheLoop() throws Exception {
    Server server = rig.create(dir);
    CountDownLatch running = new CountDownLatch(1);
    Command.Handler busy =
        call -> {
          server.pubSub().publish("c", "m");
          running.countDown();
          String before = server.info().get("total_commands_processed");
          while (before.equals(server.info().get("total_commands_processed"))) {
            server.serveClientsMeanwhile();
          }
          call.reply().ok();
        };
    server.commands().add(Command.of("busy", 1, busy).flags(Flag.WHILE_SUBSCRIBED));
    server.bind();
    server.start();
    String subscribed = "*3|$9|subscribe|$1|c|:1|";
    for (int i = 0; i < 20; i++) {
      talk(rig.connect(), "SUBSCRIBE c|", subscribed);
    }
    Socket client = rig.connect();
    talk(client, "SUBSCRIBE c|BUSY|", "");
    running.await();
    talk(rig.connect(), "PING|", "+PONG|");
    talk(client, "", subscribed + "+OK|*3|$7|message|$1|c|$1|m|");
  }

  @Test
  void aSlowSubscriberIsCutOff() throws Exception {
    Server server = rig.start(dir, "client-output-buffer-limit pubsub 1mb 0 0");
    talk(rig.connect(), "PSUBSCRIBE *|", "*3|$10|psubscribe|$1|*|:1|");
    String message = "x".repeat(500_000);
    await().until(() -> rig.onLoop(() -> server.pubSub().publish("a", message)) == 0);
    assertThat(rig.log).anyMatch(line -> line.contains("client-output-buffer-limit"));
  }

  @Test
  void renamedCommandsKeepTheirAclNames() throws Exception {
    rig.start(
        dir, "rename-command PING pong", "rename-command acl \"\"", "user default on nopass +ping");
    talk(
        rig.connect(),
        "PONG|PING|ACL|",
        "+PONG|-ERR unknown command 'PING', with args beginning with: |"
            + "-ERR unknown command 'ACL', with args beginning with: |");
  }

  @Test
  void usersSurviveBeingWrittenToAConfig() throws Exception {
    Server first =
        rig.start(
            dir, "requirepass x", "user \"it's\" on >p %R~a &b* +@all -@admin (+peer ~k) # c");
    List<String> lines = first.acl().configLines();
    Server second = rig.create(dir, lines.toArray(String[]::new));
    second.acl().loadConfigured();
    assertThat(second.acl().configLines()).isEqualTo(lines);
    assertThat(second.acl().authenticate("it's", Text.bytes("p")).map(User::name)).contains("it's");
    assertThat(second.acl().authenticate("default", Text.bytes("p"))).isEmpty();
  }

  @Test
  void aChangedChannelDefaultAppliesToWhatIsResetOrAddedLater() throws Exception {
    ServerOptions options = new ServerOptions(0);
    options.apply(new ConfigLine("test", 1, "acl-pubsub-default allchannels"));
    AccessControl acl = new AccessControl(options.acl(), dir, new CommandTable());
    acl.setUser("a", List.of());
    options.apply(new ConfigLine("test", 2, "acl-pubsub-default resetchannels"));
    acl.setUser("a", List.of("reset", "(+@pubsub)"));
    assertThat(acl.user("a").orElseThrow().mayListenTo("news", false)).isFalse();
  }

  @Test
  void aMistypedRuleIsAnErrorThatDoesNotRepeatIt() {
    assertThatThrownBy(() -> rig.start(dir, "user a on #hunter2 -@admin"))
        .hasMessageContaining("must be exactly 64 characters")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void aUnixSocketHasItsModeAndIsServed() throws Exception {
    rig.start(dir, "port 0", "unixsocket s", "unixsocketperm 760", "protected-mode yes");
    Path path = dir.resolve("s");
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
        .isEqualTo("rwxrw----");
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(path))) {
      channel.write(ByteBuffer.wrap(Text.bytes("CLIENT INFO\r\n")));
      ByteBuffer reply = ByteBuffer.allocate(1000);
      channel.read(reply);
      assertThat(Text.of(reply.array())).contains("addr=" + path + ":0", "flags=U");
    }
  }

  @Test
  void aUnixClientThatHasStoppedSendingStillHasItsCommandsRun() throws Exception {
    rig.start(dir, "unixsocket s");
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(dir.resolve("s")))) {
      channel.write(ByteBuffer.wrap(Text.bytes("LATER\r\nPING\r\n")));
      channel.shutdownOutput();
      Deferred reply = rig.owed.take();
      talk(rig.connect(), "PING|", "+PONG|");
      reply.complete(RespWriter::ok);
      assertThat(Text.of(Channels.newInputStream(channel).readAllBytes()))
          .isEqualTo("+OK\r\n+PONG\r\n");
    }
  }

  @Test
  void anOptionalAddressMayBeAbsentButAPortMayNotBeTaken() throws Exception {
    rig.start(dir, "bind 127.0.0.1 -192.0.2.1");
    talk(rig.connect(), "PING|", "+PONG|");
    assertThatThrownBy(() -> rig.start(dir, "bind -127.0.0.1"))
        .hasMessageStartingWith("Failed listening on port " + rig.port + " (TCP), aborting.");
    assertThatThrownBy(() -> rig.start(dir, "port 0")).hasMessageContaining("not listen anywhere");
  }
}
