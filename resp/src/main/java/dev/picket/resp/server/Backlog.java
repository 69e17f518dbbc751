package dev.picket.resp.server;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** Input that has been read from a client but cannot be run yet. */
final class Backlog {
  private static final int CHUNK_OVERHEAD_BYTES = 96;

  private final ArrayDeque<ByteBuffer> chunks = new ArrayDeque<>(1);
  private long bytes;

  /** Copies what remains of the input. */
  void add(ByteBuffer in) {
    if (in.hasRemaining()) {
      bytes += in.remaining() + CHUNK_OVERHEAD_BYTES;
      chunks.add(ByteBuffer.allocate(in.remaining()).put(in).flip());
    }
  }

  /** The oldest chunk that is not used up. */
  @Nullable ByteBuffer first() {
    while (!chunks.isEmpty() && !chunks.element().hasRemaining()) {
      bytes -= chunks.remove().capacity() + CHUNK_OVERHEAD_BYTES;
    }
    return chunks.peek();
  }

  long bytes() {
    return bytes;
  }

  void clear() {
    chunks.clear();
    bytes = 0;
  }
}
