package dev.picket.store.rdb;

import dev.picket.resp.text.Text;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The ways in which Redis packs a small collection into one string. Every byte is checked. */
enum Packed {
  ZIPLIST {
    @Override
    void unpack(Input in, int size, List<byte[]> elements) throws IOException {
      require(in, in.readLittleEndian(4) == size);
      long statedLast = in.readLittleEndian(4);
      long count = in.readLittleEndian(2);
      long last = in.offset();
      while (in.peek() != END) {
        long start = in.offset();
        int back = in.readByte();
        require(in, (back == ZIPLIST_LONG_BACK ? in.readLittleEndian(4) : back) == start - last);
        last = start;
        elements.add(ziplistElement(in));
      }
      in.readByte();
      require(in, last == statedLast && (count == UNCOUNTED || count == elements.size()));
    }
  },

  LISTPACK {
    @Override
    void unpack(Input in, int size, List<byte[]> elements) throws IOException {
      require(in, in.readLittleEndian(4) == size);
      long count = in.readLittleEndian(2);
      while (in.peek() != END) {
        long start = in.offset();
        elements.add(listpackElement(in));
        checkBackLength(in, in.offset() - start);
      }
      in.readByte();
      require(in, count == UNCOUNTED || count == elements.size());
    }
  },

  INTSET {
    @Override
    void unpack(Input in, int size, List<byte[]> elements) throws IOException {
      long width = in.readLittleEndian(4);
      long count = in.readLittleEndian(4);
      require(in, width == 2 || width == 4 || width == 8);
      long previous = 0;
      for (long i = 0; i < count; i++) {
        long number = in.readSigned((int) width);
        require(in, i == 0 || number > previous);
        elements.add(Text.bytes(number));
        previous = number;
      }
    }
  };

  private static final int END = 0xFF;
  private static final int UNCOUNTED = 0xFFFF;
  private static final int ZIPLIST_LONG_BACK = 0xFE;

  abstract void unpack(Input in, int size, List<byte[]> elements) throws IOException;

  /** Reads a string and gives the elements that are packed in it. */
  List<byte[]> read(Input outer) throws IOException {
    long start = outer.offset();
    byte[] packed = Primitives.readString(outer);
    Input in = Input.of(packed, packed.length, name());
    List<byte[]> elements = new ArrayList<>();
    try {
      unpack(in, packed.length, elements);
      require(in, in.peek() < 0);
    } catch (BadDataException e) {
      throw outer.bad(
          start, "the " + Text.lower(name()) + " is damaged near its byte " + in.offset());
    }
    return elements;
  }

  private static void require(Input in, boolean sound) throws BadDataException {
    if (!sound) {
      throw in.bad("its parts do not agree");
    }
  }

  private static byte[] ziplistElement(Input in) throws IOException {
    int first = in.readByte();
    if (first < 0x40) {
      return in.readBytes(first);
    }
    if (first < 0x80) {
      return in.readBytes(((first & 0x3FL) << 8) | in.readByte());
    }
    if (first < 0xC0) {
      return in.readBytes(in.readBigEndian(4));
    }
    return Text.bytes(
        switch (first) {
          case 0xFE -> in.readSigned(1);
          case 0xC0 -> in.readSigned(2);
          case 0xF0 -> in.readSigned(3);
          case 0xD0 -> in.readSigned(4);
          case 0xE0 -> in.readSigned(8);
          default -> {
            require(in, first >= 0xF1 && first <= 0xFD);
            yield first - 0xF1;
          }
        });
  }

  private static byte[] listpackElement(Input in) throws IOException {
    int first = in.readByte();
    if (first < 0x80) {
      return Text.bytes(first);
    }
    if (first < 0xC0) {
      return in.readBytes(first & 0x3F);
    }
    if (first < 0xE0) {
      int thirteenBits = ((first & 0x1F) << 8) | in.readByte();
      return Text.bytes(thirteenBits << 19 >> 19);
    }
    if (first < 0xF0) {
      return in.readBytes(((first & 0x0FL) << 8) | in.readByte());
    }
    if (first == 0xF0) {
      return in.readBytes(in.readLittleEndian(4));
    }
    require(in, first <= 0xF4);
    return Text.bytes(in.readSigned(first == 0xF4 ? 8 : first - 0xF0 + 1));
  }

  /**
   * An element ends with its length, 7 bits a byte, with the top bit set in all but the first.
   * Redis takes a byte more than it needs for some lengths, so leading zeros pass.
   */
  private static void checkBackLength(Input in, long length) throws IOException {
    long stated = in.readByte();
    require(in, stated < 0x80);
    while (stated < length) {
      int next = in.readByte();
      require(in, next >= 0x80);
      stated = (stated << 7) | (next & 0x7F);
    }
    require(in, stated == length);
  }
}
