package dev.picket.tests.protocol;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Wait;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;

/** A bare connection, which unlike a client library keeps the type of every reply. */
public final class Wire implements AutoCloseable {
  /** A reply: its type byte, and its text or its items. */
  public record Value(char type, String text, List<Value> items) {
    Value withText(String other) {
      return new Value(type, other, items);
    }

    Value withItems(List<Value> other) {
      return new Value(type, text, other);
    }

    @Override
    public String toString() {
      return type + text + (items.isEmpty() ? "" : items.toString());
    }
  }

  private final Socket socket = new Socket();

  public Wire(Node node) {
    Io.run(
        () -> {
          socket.setReceiveBufferSize(8192);
          socket.setSoTimeout((int) Wait.LIMIT.toMillis());
          socket.connect(new InetSocketAddress(node.realAddress().getHost(), node.port()));
        });
  }

  /** Sends the bytes in one go, and returns every reply up to the end of the connection. */
  static List<Value> exchange(Node node, String bytes) {
    try (Wire wire = new Wire(node)) {
      return Io.get(
          () -> {
            wire.send(bytes);
            wire.socket.shutdownOutput();
            return parse(wire.socket.getInputStream().readAllBytes());
          });
    }
  }

  /** The replies to inline commands. Unlike a hang-up, a QUIT makes Redis send them all. */
  public static List<Value> askAll(Node node, String lines) {
    try (Wire wire = new Wire(node)) {
      return Io.get(
          () -> {
            wire.send((lines + "QUIT\n").replace("\n", "\r\n"));
            List<Value> replies = parse(wire.socket.getInputStream().readAllBytes());
            return replies.subList(0, replies.size() - 1);
          });
    }
  }

  private static List<Value> parse(byte[] bytes) throws IOException {
    var in = new ByteArrayInputStream(bytes);
    List<Value> replies = new ArrayList<>();
    while (in.available() > 0) {
      replies.add(read(in));
    }
    return replies;
  }

  public void send(String bytes) throws IOException {
    socket.getOutputStream().write(bytes.getBytes(ISO_8859_1));
  }

  /** Sends an inline command and returns the next reply as text. */
  public String ask(String command) throws IOException {
    send(command + "\r\n");
    return next();
  }

  /** The next reply as text, or "closed". */
  public String next() throws IOException {
    Value reply = read(socket.getInputStream());
    return reply == null ? "closed" : reply.toString();
  }

  private static Value read(InputStream in) throws IOException {
    StringBuilder line = new StringBuilder();
    for (int c = in.read(); c != '\n'; c = in.read()) {
      if (c < 0) {
        return null;
      }
      line.append((char) c);
    }
    char type = line.charAt(0);
    String text = line.substring(1, line.length() - 1);
    List<Value> items = new ArrayList<>();
    if ("$=".indexOf(type) >= 0 && !text.equals("-1")) {
      text = new String(in.readNBytes(Integer.parseInt(text)), ISO_8859_1);
      in.skipNBytes(2);
    } else if ("*%~>".indexOf(type) >= 0 && !text.equals("-1")) {
      for (int left = Integer.parseInt(text) * (type == '%' ? 2 : 1); left > 0; left--) {
        items.add(read(in));
      }
      text = "";
    }
    return new Value(type, text, items);
  }

  @Override
  public void close() {
    Io.run(socket::close);
  }
}
