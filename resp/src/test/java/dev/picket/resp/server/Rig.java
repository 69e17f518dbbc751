package dev.picket.resp.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.commands.SharedCommands;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Reply;
import dev.picket.resp.net.SystemResolver;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Servers on loopback, sized for a 64 MB heap, with a few commands made for testing. */
public final class Rig implements AutoCloseable {
  public final List<Throwable> failures = new CopyOnWriteArrayList<>();
  public final List<String> log = new CopyOnWriteArrayList<>();
  public final VertxLoop loop = VertxLoop.start(failures::add);
  public final BlockingQueue<Deferred> owed = new LinkedBlockingQueue<>();
  public final int port;

  private final List<Server> servers = new ArrayList<>();
  private final List<Socket> sockets = new ArrayList<>();

  public Rig() throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
  }

  public Server create(Path dir, String... lines) throws ConfigException {
    ServerOptions options = new ServerOptions(port);
    options.apply(new ConfigLine("test", 0, "bind 127.0.0.1"));
    for (String line : lines) {
      assertThat(options.apply(new ConfigLine("test", 1, line))).as(line).isTrue();
    }
    Server server = new Server(loop, (level, text) -> log.add(text), options, dir, 64 << 20);
    servers.add(server);
    CommandTable table = server.commands();
    SharedCommands.addTo(table, "test", "7.2.4");
    table.add(Command.of("later", 1, call -> owed.add(call.defer())));
    table.add(Command.of("peer", 1, call -> call.reply().ok()).flags(Flag.ADMIN, Flag.PEER));
    table.add(Command.of("big", 1, call -> call.reply().bulk(new byte[100_000])));
    table.add(Command.of("bug", 1, call -> call.reply().array(2).bulk(call.arg(9))));
    return server;
  }

  public Server start(Path dir, String... lines) throws ConfigException, IOException {
    Server server = create(dir, lines);
    server.bind();
    server.start();
    return server;
  }

  public <T> T onLoop(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, loop).orTimeout(30, TimeUnit.SECONDS).join();
  }

  /** Pings the port through a server's dialer, and gives the reply or the cause of failure. */
  public String pingFrom(Server from) {
    CompletableFuture<String> outcome = new CompletableFuture<>();
    Dialer.Listener listener =
        new Dialer.Listener() {
          @Override
          public void connected(Link link) {
            link.send(
                List.of("PING"),
                reply -> {
                  outcome.complete(reply instanceof Reply.Status s ? s.text() : reply.toString());
                  link.close();
                });
          }

          @Override
          public void closed(String cause, boolean refused) {
            outcome.complete((refused ? "refused: " : "failed: ") + cause);
          }
        };
    Dialer dialer = from.dialer(new SystemResolver(loop));
    loop.execute(() -> dialer.dial(new Address("127.0.0.1", port), 20_000, listener));
    return outcome.orTimeout(30, TimeUnit.SECONDS).join();
  }

  Socket connect() throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
    socket.setSoTimeout(30_000);
    sockets.add(socket);
    return socket;
  }

  /** Sends inline commands and expects exactly this reply. In both, | stands for CRLF. */
  static void talk(Socket socket, String commands, String expected) throws IOException {
    socket.getOutputStream().write(Text.bytes(commands.replace("|", "\r\n")));
    byte[] reply = socket.getInputStream().readNBytes(expected.replace("|", "\r\n").length());
    assertThat(Text.of(reply).replace("\r\n", "|")).isEqualTo(expected);
  }

  @Override
  public void close() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
    onLoop(
        () -> {
          servers.forEach(Server::close);
          return true;
        });
    loop.close();
    assertThat(failures).isEmpty();
  }
}
