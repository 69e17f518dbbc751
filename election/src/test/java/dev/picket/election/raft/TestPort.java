package dev.picket.election.raft;

import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.codec.ProtocolException;
import dev.picket.resp.codec.RequestParser;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** A sentinel's port on loopback: it knows AUTH and passes PICKET on, and can fall silent. */
final class TestPort implements AutoCloseable {
  /** Source addresses whose commands and replies vanish. */
  final Set<String> cutFrom = ConcurrentHashMap.newKeySet();

  volatile String password = "";

  private final ServerSocket listener = new ServerSocket();
  private final Set<Socket> clients = ConcurrentHashMap.newKeySet();
  private final Function<List<byte[]>, BinaryReply> picket;
  private final Thread acceptor;

  TestPort(Address address, Function<List<byte[]>, BinaryReply> picket) throws IOException {
    this.picket = picket;
    listener.setReuseAddress(true);
    listener.bind(new InetSocketAddress(InetAddress.getByName(address.host()), address.port()));
    acceptor = spawn(this::accept);
  }

  static BinaryReply refusal(String text) {
    return new BinaryReply.Other(new Reply.Refusal(text));
  }

  Address address() {
    return new Address(listener.getInetAddress().getHostAddress(), listener.getLocalPort());
  }

  private void accept() {
    try {
      while (true) {
        Socket client = listener.accept();
        clients.add(client);
        spawn(() -> serve(client));
      }
    } catch (IOException closed) {
      // The port was closed.
    }
  }

  private void serve(Socket client) {
    RequestParser parser = new RequestParser(1 << 21);
    String source = client.getInetAddress().getHostAddress();
    byte[] buffer = new byte[16 * 1024];
    boolean admitted = password.isEmpty();
    try (client) {
      client.setTcpNoDelay(true);
      int length;
      while ((length = client.getInputStream().read(buffer)) > 0) {
        ByteBuffer in = ByteBuffer.wrap(buffer, 0, length);
        byte[][] words;
        while ((words = parser.next(in, admitted)) != null) {
          BinaryReply reply;
          if (cutFrom.contains(source)) {
            reply = null;
          } else if (Text.of(words[0]).equals("AUTH")) {
            boolean right = Text.of(words[1]).equals(password);
            admitted |= right;
            reply = right ? new BinaryReply.Other(new Reply.Status("OK")) : refusal("WRONGPASS no");
          } else if (admitted) {
            reply = picket.apply(List.of(words).subList(1, words.length));
          } else {
            reply = refusal("NOAUTH Authentication required.");
          }
          if (reply == null || cutFrom.contains(source)) {
            client.getInputStream().transferTo(OutputStream.nullOutputStream());
            return;
          }
          client.getOutputStream().write(encode(reply));
        }
      }
    } catch (IOException | ProtocolException | CompletionException ended) {
      // As on a real port, only this connection ends.
    } finally {
      clients.remove(client);
    }
  }

  private static byte[] encode(BinaryReply reply) {
    RespWriter out = new RespWriter();
    if (reply instanceof BinaryReply.Bytes bytes) {
      out.bulk(bytes.value());
    } else if (reply.asText() instanceof Reply.Refusal refusal) {
      out.error(refusal.text());
    } else {
      out.ok();
    }
    return out.toByteArray();
  }

  private static Thread spawn(Runnable body) {
    Thread thread = new Thread(body, "test-port");
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  @Override
  public void close() throws IOException {
    listener.close();
    try {
      acceptor.join();
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
    for (Socket client : clients) {
      client.close();
    }
  }
}
