package dev.picket.store.replication;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/**
 * The latest part of the replication stream. One copy serves as the backlog and as the output of
 * every replica. A position is the number of bytes of the stream that came before.
 */
final class StreamBuffer {
  private static final int CHUNK_BYTES = 64 * 1024;
  private static final int MAX_SPARE_CHUNKS = 16;

  /** Takes a piece of the stream, which it must not keep. */
  interface Reader {
    void read(byte[] bytes, int from, int length);
  }

  private final List<byte[]> chunks = new ArrayList<>();

  /** Chunks live long enough to be promoted, so fresh ones would fill the old generation. */
  private final ArrayDeque<byte[]> spare = new ArrayDeque<>();

  private long firstChunkPosition;
  private long start;
  private long end;

  StreamBuffer(long position) {
    firstChunkPosition = position;
    start = position;
    end = position;
  }

  long start() {
    return start;
  }

  long end() {
    return end;
  }

  /** Copies what remains of the input, and leaves its position as it is. */
  void append(ByteBuffer in) {
    for (int from = in.position(); from < in.limit(); ) {
      if (chunkOf(end) == chunks.size()) {
        chunks.add(spare.isEmpty() ? new byte[CHUNK_BYTES] : spare.remove());
      }
      int length = Math.min(in.limit() - from, CHUNK_BYTES - indexOf(end));
      in.get(from, chunks.get(chunkOf(end)), indexOf(end), length);
      from += length;
      end += length;
    }
  }

  /** Hands over the next piece of a range that is not empty, and returns where that piece ends. */
  long read(long from, long to, Reader reader) {
    if (from < start || from >= to || to > end) {
      throw new IllegalStateException(from + ".." + to + " is not within " + start + ".." + end);
    }
    int length = (int) Math.min(to - from, CHUNK_BYTES - indexOf(from));
    reader.read(chunks.get(chunkOf(from)), indexOf(from), length);
    return from + length;
  }

  void dropBefore(long position) {
    start = Math.max(start, position);
    int unused = chunkOf(start);
    if (unused > 0) {
      spare.addAll(chunks.subList(0, Math.min(unused, MAX_SPARE_CHUNKS - spare.size())));
      chunks.subList(0, unused).clear();
      firstChunkPosition += (long) unused * CHUNK_BYTES;
    }
  }

  void dropFrom(long position) {
    end = position;
  }

  long heldBytes() {
    return ((long) chunks.size() + spare.size()) * CHUNK_BYTES;
  }

  private int chunkOf(long position) {
    return (int) ((position - firstChunkPosition) / CHUNK_BYTES);
  }

  private int indexOf(long position) {
    return (int) ((position - firstChunkPosition) % CHUNK_BYTES);
  }
}
