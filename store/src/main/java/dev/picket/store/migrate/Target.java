package dev.picket.store.migrate;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.net.SystemResolver;
import dev.picket.resp.text.Text;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketTimeoutException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** The connection of one MIGRATE. It blocks, but at no step for longer than the time-out. */
final class Target implements Closeable {
  private static final int MAX_LINE_BYTES = 4096;

  /** The JDK copies all that it is asked to write into a direct buffer, which it then keeps. */
  private static final int MAX_WRITE_BYTES = 64 * 1024;

  private final long timeoutMillis;
  private final SocketChannel channel;
  private final Selector selector;
  private final ByteBuffer in = ByteBuffer.allocate(MAX_LINE_BYTES).flip();

  Target(long timeoutMillis) throws IOException {
    this.timeoutMillis = timeoutMillis;
    this.selector = Selector.open();
    try {
      this.channel = SocketChannel.open();
    } catch (IOException e) {
      selector.close();
      throw e;
    }
  }

  void connect(String host, long port) throws IOException {
    if (port < 1 || port > 65_535) {
      throw new IOException("no such port");
    }
    channel.configureBlocking(false);
    channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
    channel.connect(new InetSocketAddress(resolve(host), (int) port));
    while (!channel.finishConnect()) {
      await(SelectionKey.OP_CONNECT);
    }
  }

  /** A lookup has no time-out of its own, so another thread makes it. */
  private String resolve(String host) throws IOException {
    Optional<String> address =
        SystemResolver.parse(host).isPresent()
            ? Optional.of(host)
            : CompletableFuture.supplyAsync(() -> SystemResolver.lookUp(host))
                .completeOnTimeout(Optional.empty(), timeoutMillis, TimeUnit.MILLISECONDS)
                .join();
    return address.orElseThrow(() -> new IOException("no such host"));
  }

  /** Empties the writer into the socket. */
  void send(RespWriter out) throws IOException {
    byte[] bytes = out.toByteArray();
    out.truncate(0);
    for (int sent = 0; sent < bytes.length; ) {
      await(SelectionKey.OP_WRITE);
      sent +=
          channel.write(
              ByteBuffer.wrap(bytes, sent, Math.min(bytes.length - sent, MAX_WRITE_BYTES)));
    }
  }

  /** Reads the next reply, and returns its error unless it is OK. Anything else is no reply. */
  Optional<String> nextError() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (byte next = nextByte(); next != '\n'; next = nextByte()) {
      if (bytes.size() == MAX_LINE_BYTES) {
        throw new IOException("the reply is too long");
      }
      bytes.write(next);
    }
    String line = Text.of(bytes.toByteArray()).stripTrailing();
    if (line.equals("+OK")) {
      return Optional.empty();
    }
    if (!line.startsWith("-")) {
      throw new IOException("the target does not speak RESP");
    }
    return Optional.of(line.substring(1));
  }

  private byte nextByte() throws IOException {
    while (!in.hasRemaining()) {
      await(SelectionKey.OP_READ);
      if (channel.read(in.clear()) < 0) {
        throw new EOFException();
      }
      in.flip();
    }
    return in.get();
  }

  private void await(int operation) throws IOException {
    channel.register(selector, operation);
    if (selector.select(ready -> {}, timeoutMillis) == 0) {
      throw new SocketTimeoutException();
    }
  }

  @Override
  public void close() throws IOException {
    try (channel) {
      selector.close();
    }
  }
}
