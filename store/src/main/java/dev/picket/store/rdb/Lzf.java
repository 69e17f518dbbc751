package dev.picket.store.rdb;

import com.ning.compress.lzf.ChunkEncoder;
import com.ning.compress.lzf.LZFChunk;
import com.ning.compress.lzf.LZFException;
import com.ning.compress.lzf.impl.VanillaChunkDecoder;
import com.ning.compress.lzf.impl.VanillaChunkEncoder;
import java.io.ByteArrayOutputStream;
import org.jspecify.annotations.Nullable;

/** LZF as RDB has it: one bare run of instructions, without the library's chunk headers. */
final class Lzf {
  /** The longest back-reference takes 3 bytes and stands for 264. */
  static final int MAX_EXPANSION = 88;

  private static final double WORTHWHILE_RATIO = 0.9;

  private static final ThreadLocal<Lzf> COMPRESSORS = ThreadLocal.withInitial(Lzf::new);

  private final ChunkEncoder encoder =
      VanillaChunkEncoder.nonAllocatingEncoder(LZFChunk.MAX_CHUNK_LEN);
  private final byte[] chunk = new byte[2 * LZFChunk.MAX_CHUNK_LEN];

  private Lzf() {}

  /** Returns null if compressing is not worth it. */
  static byte @Nullable [] compress(byte[] plain) {
    return COMPRESSORS.get().pack(plain);
  }

  private byte @Nullable [] pack(byte[] plain) {
    // References only reach back within their chunk, so chunks can simply follow each other.
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    int at = 0;
    while (at < plain.length) {
      int left = plain.length - at;
      // The last two share what is left, since a tiny chunk would never compress.
      int length =
          left <= LZFChunk.MAX_CHUNK_LEN ? left : Math.min(LZFChunk.MAX_CHUNK_LEN, left / 2);
      int end = encoder.appendEncodedIfCompresses(plain, WORTHWHILE_RATIO, at, length, chunk, 0);
      if (end < 0) {
        return null;
      }
      packed.write(chunk, LZFChunk.HEADER_LEN_COMPRESSED, end - LZFChunk.HEADER_LEN_COMPRESSED);
      at += length;
    }
    return packed.toByteArray();
  }

  /** Returns null unless the instructions give exactly that many bytes. */
  static byte @Nullable [] expand(byte[] packed, int length) {
    byte[] plain = new byte[length];
    try {
      new VanillaChunkDecoder().decodeChunk(packed, 0, packed.length, plain, 0, length);
      return plain;
    } catch (LZFException | IndexOutOfBoundsException damaged) {
      return null;
    }
  }
}
