package dev.picket.tests.store.replication;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A connection on which the test plays a client, a replica or a master, byte by byte. */
final class Line implements AutoCloseable {
  static final String CLOSED = "(closed)";

  private final Socket socket;

  Line(Socket socket) {
    this.socket = socket;
    Io.run(() -> socket.setSoTimeout((int) Wait.LIMIT.toMillis()));
  }

  static Line to(Server server) {
    return new Line(Io.get(() -> new Socket(server.realAddress().getHost(), server.port())));
  }

  /** Encodes commands whose words are separated by spaces. */
  static String encode(String... commands) {
    StringBuilder bytes = new StringBuilder();
    for (String command : commands) {
      String[] words = command.split(" ", -1);
      bytes.append('*').append(words.length).append("\r\n");
      for (String word : words) {
        bytes.append('$').append(word.length()).append("\r\n").append(word).append("\r\n");
      }
    }
    return bytes.toString();
  }

  Line send(String... commands) {
    return sendRaw(encode(commands));
  }

  Line sendRaw(String bytes) {
    Io.run(() -> socket.getOutputStream().write(bytes.getBytes(ISO_8859_1)));
    return this;
  }

  /** The next line that is not empty, or {@link #CLOSED}. */
  String next() {
    return Io.get(
        () -> {
          StringBuilder line = new StringBuilder();
          try {
            for (int c; (c = socket.getInputStream().read()) >= 0; ) {
              if (c == '\n' && !line.isEmpty()) {
                return line.toString();
              } else if (c != '\r' && c != '\n') {
                line.append((char) c);
              }
            }
            return CLOSED;
          } catch (SocketException reset) {
            return CLOSED;
          }
        });
  }

  /** The next command, with spaces between its words, or {@link #CLOSED}. */
  String nextCommand() {
    String header = next();
    if (header.equals(CLOSED)) {
      return CLOSED;
    }
    List<String> words = new ArrayList<>();
    for (int left = Integer.parseInt(header.substring(1)); left > 0; left--) {
      next();
      words.add(next());
    }
    return String.join(" ", words);
  }

  /** The commands up to the end of the connection, read as they are needed. */
  Stream<String> commands() {
    return Stream.generate(this::nextCommand).takeWhile(command -> !command.equals(CLOSED));
  }

  /** Everything up to the end of the connection, line by line. */
  List<String> rest() {
    return Stream.generate(this::next).takeWhile(line -> !line.equals(CLOSED)).toList();
  }

  String take(int bytes) {
    return new String(Io.get(() -> socket.getInputStream().readNBytes(bytes)), ISO_8859_1);
  }

  void assertSilent() {
    Wait.throughout(
        Duration.ofMillis(150),
        () -> assertThat(Io.get(() -> socket.getInputStream().available())).isZero());
  }

  /** Takes a full sync as a replica that says it listens on this port, and returns the snapshot. */
  String syncAs(int port) {
    assertThat(send("REPLCONF listening-port " + port).next()).isEqualTo("+OK");
    assertThat(send("PSYNC ? -1").next()).startsWith("+FULLRESYNC");
    return take(Integer.parseInt(next().substring(1)));
  }

  @Override
  public void close() {
    Io.run(socket::close);
  }
}
