package dev.picket.store.replication;

import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.text.Text;
import dev.picket.store.rdb.Dataset;
import dev.picket.store.rdb.RdbReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;

/** A snapshot on its way from the master, which a thread reads into new tables as it arrives. */
final class Download {
  private static final int MAX_QUEUED_BYTES = 1 << 20;
  private static final byte[] END = {};

  /** Hears, on the loop, from the reading thread. It may still do so after a cancel. */
  interface Listener {
    void hasRoom();

    void loaded(Dataset data);

    void unreadable(String cause);
  }

  private final VertxLoop loop;
  private final Listener listener;
  private final BlockingQueue<byte[]> parts = new LinkedBlockingQueue<>();
  private final Thread thread;

  /** The length, or -1 if the mark tells the end. */
  final long totalBytes;

  private final byte[] mark;

  /** The last bytes to arrive, which are kept back since they may be the mark. */
  private byte[] tail = {};

  private long receivedBytes;
  private long queuedBytes;
  private boolean complete;

  private Download(
      long totalBytes, byte[] mark, RdbReader reader, VertxLoop loop, Listener listener) {
    this.totalBytes = totalBytes;
    this.mark = mark;
    this.loop = loop;
    this.listener = listener;
    this.thread = new Thread(() -> read(reader), "picket-full-sync");
    thread.setDaemon(true);
  }

  /** Starts on the snapshot that this line announces, or returns null if it announces none. */
  static @Nullable Download start(String header, Replication replication, Listener listener) {
    String mark = header.startsWith("$EOF:") ? header.substring("$EOF:".length()) : "";
    long length = header.startsWith("$") ? Text.parseLong(header.substring(1)).orElse(-1) : -1;
    if (!History.isId(mark) && length <= 0) {
      return null;
    }
    Download download =
        new Download(
            length,
            Text.bytes(mark),
            replication.persistence.newReader(),
            replication.loop,
            listener);
    download.thread.start();
    return download;
  }

  /** Takes as much of the input as belongs to the snapshot. */
  void accept(ByteBuffer in) {
    int length =
        (int)
            (totalBytes < 0
                ? in.remaining()
                : Math.min(in.remaining(), totalBytes - receivedBytes));
    receivedBytes += length;
    byte[] bytes = Arrays.copyOf(tail, tail.length + length);
    in.get(bytes, tail.length, length);
    int payload = Math.max(0, bytes.length - mark.length);
    tail = Arrays.copyOfRange(bytes, payload, bytes.length);
    if (payload > 0) {
      queuedBytes += payload;
      parts.add(payload == bytes.length ? bytes : Arrays.copyOf(bytes, payload));
    }
    complete = totalBytes < 0 ? Arrays.equals(tail, mark) : receivedBytes == totalBytes;
    if (complete) {
      parts.add(END);
    }
  }

  boolean wantsInput() {
    return !complete && queuedBytes < MAX_QUEUED_BYTES;
  }

  long receivedBytes() {
    return receivedBytes;
  }

  void cancel() {
    thread.interrupt();
  }

  private void read(RdbReader reader) {
    try (InputStream in = new Parts()) {
      Dataset data = reader.read(in, totalBytes, "the master's snapshot");
      in.transferTo(OutputStream.nullOutputStream());
      loop.execute(() -> listener.loaded(data));
    } catch (IOException | RuntimeException e) {
      loop.execute(() -> listener.unreadable(Objects.toString(e.getMessage(), e.toString())));
    }
  }

  private void taken(int bytes) {
    queuedBytes -= bytes;
    listener.hasRoom();
  }

  private final class Parts extends InputStream {
    private ByteBuffer current = ByteBuffer.allocate(0);
    private boolean ended;

    @Override
    public int read() throws IOException {
      return fill() ? current.get() & 0xFF : -1;
    }

    @Override
    public int read(byte[] into, int from, int length) throws IOException {
      if (!fill()) {
        return -1;
      }
      int count = Math.min(length, current.remaining());
      current.get(into, from, count);
      return count;
    }

    private boolean fill() throws InterruptedIOException {
      if (!ended && !current.hasRemaining()) {
        try {
          byte[] part = parts.take();
          ended = part.length == 0;
          current = ByteBuffer.wrap(part);
          loop.execute(() -> taken(part.length));
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
          throw new InterruptedIOException("the full sync was cancelled");
        }
      }
      return !ended;
    }
  }
}
