package dev.picket.store.hll;

import dev.picket.resp.server.CommandException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The sparse form: after the header, runs of equal registers. Each number is stored less one.
 *
 * <pre>
 * 00llllll           up to 64 zeros
 * 01llllll llllllll  up to 16,384 zeros
 * 1rrrrrll           up to 4 registers of a rank up to 32
 * </pre>
 */
final class Sparse {
  private static final int LONG_ZEROS = 0x40;
  private static final int RANKED = 0x80;
  private static final int MAX_SHORT_ZEROS = 64;
  private static final int MAX_RANKED = 4;
  private static final int MAX_RANK = 32;
  private static final int MAX_SPLIT_BYTES = 5;

  /** Redis looks no further for runs to join, and the same elements must give the same bytes. */
  private static final int JOINING_STEPS = 5;

  private Sparse() {}

  /** Room for a header, and registers that are all zero. */
  static byte[] empty() {
    byte[] bytes = new byte[Sketch.HEADER_BYTES + 2];
    writeRun(bytes, Sketch.HEADER_BYTES, 0, Registers.COUNT);
    return bytes;
  }

  /** Raises each of the ranks to that of its register. */
  static void mergeInto(byte[] ranks, byte[] bytes) {
    int index = 0;
    for (int at = Sketch.HEADER_BYTES; at < bytes.length; at += widthAt(bytes, at)) {
      int end = index + lengthAt(bytes, at);
      if (end > Registers.COUNT) {
        throw damaged();
      }
      int rank = rankAt(bytes, at);
      for (int i = index; rank > 0 && i < end; i++) {
        ranks[i] = (byte) Math.max(ranks[i], rank);
      }
      index = end;
    }
    if (index != Registers.COUNT) {
      throw damaged();
    }
  }

  /**
   * A copy in which a register has the rank; or the same array, if it has at least that already; or
   * null, if that takes the dense form.
   */
  static byte @Nullable [] raised(byte[] bytes, int index, int rank, long maxBytes) {
    if (rank > MAX_RANK) {
      return null;
    }
    int previous = Sketch.HEADER_BYTES;
    int at = previous;
    int before = index;
    for (int length = lengthAt(bytes, at); length <= before; length = lengthAt(bytes, at)) {
      before -= length;
      previous = at;
      at += widthAt(bytes, at);
    }
    int old = rankAt(bytes, at);
    if (old >= rank) {
      return bytes;
    }
    byte[] split = new byte[MAX_SPLIT_BYTES];
    int size = writeRun(split, 0, old, before);
    size = writeRun(split, size, rank, 1);
    size = writeRun(split, size, old, lengthAt(bytes, at) - before - 1);
    int rest = at + widthAt(bytes, at);
    int total = at + size + bytes.length - rest;
    if (total > bytes.length && total > maxBytes) {
      return null;
    }
    byte[] result = Arrays.copyOf(bytes, total);
    System.arraycopy(split, 0, result, at, size);
    System.arraycopy(bytes, rest, result, at + size, bytes.length - rest);
    return joined(result, previous);
  }

  private static byte[] joined(byte[] bytes, int from) {
    int end = bytes.length;
    int at = from;
    for (int step = 0; step < JOINING_STEPS && at + 1 < end; step++) {
      int rank = rankAt(bytes, at);
      if (rank > 0 && rank == rankAt(bytes, at + 1)) {
        int length = lengthAt(bytes, at) + lengthAt(bytes, at + 1);
        if (length <= MAX_RANKED) {
          writeRun(bytes, at, rank, length);
          end--;
          System.arraycopy(bytes, at + 2, bytes, at + 1, end - at - 1);
          continue;
        }
      }
      at += widthAt(bytes, at);
    }
    return end == bytes.length ? bytes : Arrays.copyOf(bytes, end);
  }

  /** Returns where the next run goes. One without registers takes no room. */
  private static int writeRun(byte[] bytes, int at, int rank, int length) {
    if (length == 0) {
      return at;
    }
    if (rank == 0 && length > MAX_SHORT_ZEROS) {
      bytes[at] = (byte) (LONG_ZEROS | ((length - 1) >> Byte.SIZE));
      bytes[at + 1] = (byte) (length - 1);
      return at + 2;
    }
    bytes[at] = (byte) ((rank == 0 ? 0 : RANKED | ((rank - 1) << 2)) | (length - 1));
    return at + 1;
  }

  private static int widthAt(byte[] bytes, int at) {
    return (bytes[at] & (RANKED | LONG_ZEROS)) == LONG_ZEROS ? 2 : 1;
  }

  private static int rankAt(byte[] bytes, int at) {
    return (bytes[at] & RANKED) == 0 ? 0 : ((bytes[at] >> 2) & (MAX_RANK - 1)) + 1;
  }

  private static int lengthAt(byte[] bytes, int at) {
    if (at == bytes.length || at + widthAt(bytes, at) > bytes.length) {
      throw damaged();
    }
    int low = bytes[at] & ((bytes[at] & RANKED) == 0 ? MAX_SHORT_ZEROS - 1 : MAX_RANKED - 1);
    return 1 + (widthAt(bytes, at) == 1 ? low : (low << Byte.SIZE) | (bytes[at + 1] & 0xFF));
  }

  private static CommandException damaged() {
    return new CommandException("INVALIDOBJ Corrupted HLL object detected");
  }
}
