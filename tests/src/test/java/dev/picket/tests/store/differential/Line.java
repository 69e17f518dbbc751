package dev.picket.tests.store.differential;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;

/** A connection that sends any bytes as words, and loses nothing of a reply. */
final class Line implements AutoCloseable {
  private final Socket socket;
  private final InputStream in;

  Line(Server server, int protocol) {
    socket = Io.get(() -> new Socket(server.realAddress().getHost(), server.port()));
    in = new BufferedInputStream(Io.get(socket::getInputStream));
    Io.run(() -> socket.setSoTimeout((int) Wait.LIMIT.toMillis()));
    Io.run(() -> socket.setTcpNoDelay(true));
    ask("HELLO", String.valueOf(protocol));
  }

  Answer ask(String... words) {
    return ask(List.of(words));
  }

  Answer ask(List<String> words) {
    send(words);
    return next();
  }

  void send(List<String> words) {
    StringBuilder request = new StringBuilder("*" + words.size() + "\r\n");
    for (String word : words) {
      request.append('$').append(word.length()).append("\r\n").append(word).append("\r\n");
    }
    Io.run(() -> socket.getOutputStream().write(request.toString().getBytes(ISO_8859_1)));
  }

  Answer next() {
    return Io.get(this::read);
  }

  private Answer read() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int c = in.read(); c != '\n'; c = in.read()) {
      if (c < 0) {
        throw new EOFException("the server hung up");
      }
      line.append((char) c);
    }
    String type = line.substring(0, 1);
    String text = line.substring(1, line.length() - 1);
    if (!"$=*%~".contains(type)) {
      return new Answer(type, text, List.of());
    }
    int length = Integer.parseInt(text);
    if (length < 0) {
      return new Answer(type + text, "", List.of());
    }
    if ("$=".contains(type)) {
      String bytes = new String(in.readNBytes(length), ISO_8859_1);
      in.skipNBytes(2);
      return new Answer(type, bytes, List.of());
    }
    List<Answer> items = new ArrayList<>();
    while (items.size() < (type.equals("%") ? 2 * length : length)) {
      items.add(read());
    }
    return new Answer(type, "", items);
  }

  @Override
  public void close() {
    Io.run(socket::close);
  }
}
