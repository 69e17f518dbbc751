package dev.picket.store.rdb;

import dev.picket.store.bloom.BloomValue;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A Bloom filter in the form that RDB has for the values of modules. Every field is tagged, so
 * redis-check-rdb can pass over it, and redis-server refuses it by name.
 *
 * <p>Version 1 has the error rate, the first capacity, the expansion, the items in the last layer,
 * the number of layers, and then the bits of each.
 */
final class BloomFormat {
  private static final int VERSION = 1;
  private static final int VERSION_BITS = 10;

  /** "PicketBlm", in the alphabet of URL-safe Base64, as module types are named. */
  private static final long NAME =
      ByteBuffer.wrap(Base64.getUrlDecoder().decode("PicketBlmAA")).getLong() >>> VERSION_BITS;

  private static final int END = 0;
  private static final int NUMBER = 2;
  private static final int DOUBLE = 4;
  private static final int STRING = 5;

  private final Input in;
  private final Function<String, BadDataException> fault;

  BloomFormat(Input in, Function<String, BadDataException> fault) {
    this.in = in;
    this.fault = fault;
  }

  static void write(Output out, BloomValue filter) {
    BloomValue.Parts parts = filter.parts();
    out.writeByte(Format.LENGTH_64_BITS);
    out.writeLittleEndian(Long.reverseBytes((NAME << VERSION_BITS) | VERSION), 8);
    out.writeLength(DOUBLE);
    out.writeLittleEndian(Double.doubleToRawLongBits(parts.errorRate()), 8);
    for (long number :
        new long[] {
          parts.capacity(), parts.expansion(), parts.lastItems(), parts.layers().size()
        }) {
      out.writeLength(NUMBER);
      out.writeLength(Math.toIntExact(number));
    }
    for (byte[] bits : parts.layers()) {
      out.writeLength(STRING);
      out.writeString(bits);
    }
    out.writeLength(END);
  }

  /** Null if the value is some module's. */
  @Nullable BloomValue read() throws IOException {
    long id = in.peek() == Format.LENGTH_64_BITS ? Primitives.readLength(in) : 0;
    if (id >>> VERSION_BITS != NAME) {
      return null;
    }
    long version = id & ((1 << VERSION_BITS) - 1);
    if (version != VERSION) {
      throw fault.apply("is a Bloom filter of the unknown version " + version);
    }
    expect(DOUBLE);
    double errorRate = Double.longBitsToDouble(in.readLittleEndian(8));
    int capacity = readNumber();
    int expansion = readNumber();
    int lastItems = readNumber();
    List<byte[]> layers = new ArrayList<>();
    for (int left = readNumber(); left > 0; left--) {
      expect(STRING);
      layers.add(Primitives.readString(in));
    }
    expect(END);
    BloomValue filter =
        BloomValue.of(new BloomValue.Parts(errorRate, capacity, expansion, lastItems, layers));
    if (filter == null) {
      throw damaged();
    }
    return filter;
  }

  private int readNumber() throws IOException {
    expect(NUMBER);
    return Primitives.readCount(in);
  }

  private void expect(int tag) throws IOException {
    if (Primitives.readLength(in) != tag) {
      throw damaged();
    }
  }

  private BadDataException damaged() {
    return fault.apply("is a damaged Bloom filter");
  }
}
