package dev.picket.store.rdb;

import dev.picket.resp.text.Text;
import java.io.IOException;

/** Reads RDB's lengths and strings. */
final class Primitives {
  private Primitives() {}

  /** A length or another number, which is unsigned. */
  static long readLength(Input in) throws IOException {
    int first = in.readByte();
    if (first < Format.LENGTH_14_BITS) {
      return first;
    }
    if (first < Format.LENGTH_32_BITS) {
      return ((first & 0x3FL) << 8) | in.readByte();
    }
    return switch (first) {
      case Format.LENGTH_32_BITS -> in.readBigEndian(4);
      case Format.LENGTH_64_BITS -> in.readBigEndian(8);
      default -> throw in.bad(in.offset() - 1, "no length begins with the byte " + first);
    };
  }

  /** How many things follow. */
  static int readCount(Input in) throws IOException {
    long count = readLength(in);
    if (count < 0 || count > Input.MAX_ARRAY_BYTES) {
      throw in.bad("a count of " + Long.toUnsignedString(count) + " is too large");
    }
    return (int) count;
  }

  static byte[] readString(Input in) throws IOException {
    int first = in.peek();
    if (first < Format.INT_8 || first > Format.LZF) {
      return in.readBytes(readLength(in));
    }
    in.readByte();
    return first == Format.LZF
        ? readCompressed(in)
        : Text.bytes(in.readSigned(1 << (first - Format.INT_8)));
  }

  private static byte[] readCompressed(Input in) throws IOException {
    long start = in.offset();
    long packedLength = readLength(in);
    int length = readCount(in);
    byte[] packed = in.readBytes(packedLength);
    boolean possible = length <= packedLength * Lzf.MAX_EXPANSION;
    in.expandableBytes -= possible ? length : 0;
    byte[] plain = possible && in.expandableBytes >= 0 ? Lzf.expand(packed, length) : null;
    if (plain == null) {
      throw in.bad(start, "a compressed string is damaged");
    }
    return plain;
  }
}
