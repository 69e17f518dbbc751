package dev.picket.store.rdb;

import dev.picket.resp.text.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.OptionalLong;

/**
 * Writes RDB's numbers and strings through a buffer, and keeps their checksum. The stream's
 * failures come unchecked, so that they can pass through a collection's {@code forEach}.
 */
final class Output {
  private static final int MAX_INT_DIGITS = 11;
  private static final int MAX_UNCOMPRESSED_BYTES = 20;

  private final OutputStream out;
  private final byte[] buffer;
  private final boolean compress;
  private int size;
  private long checksum;

  Output(OutputStream out, int bufferBytes, boolean compress) {
    this.out = out;
    this.buffer = new byte[bufferBytes];
    this.compress = compress;
  }

  void writeByte(int value) {
    if (size == buffer.length) {
      flush();
    }
    buffer[size++] = (byte) value;
  }

  void writeLittleEndian(long value, int bytes) {
    for (int i = 0; i < bytes; i++) {
      writeByte((int) (value >>> (8 * i)));
    }
  }

  void writeBytes(byte[] bytes) {
    int at = 0;
    while (at < bytes.length) {
      if (size == buffer.length) {
        flush();
      }
      int part = Math.min(bytes.length - at, buffer.length - size);
      System.arraycopy(bytes, at, buffer, size, part);
      size += part;
      at += part;
    }
  }

  void writeLength(int length) {
    if (length < 1 << 6) {
      writeByte(length);
    } else if (length < 1 << 14) {
      writeByte(Format.LENGTH_14_BITS | (length >> 8));
      writeByte(length);
    } else {
      writeByte(Format.LENGTH_32_BITS);
      writeLittleEndian(Integer.reverseBytes(length), 4);
    }
  }

  void writeString(byte[] string) {
    if (string.length <= MAX_INT_DIGITS && writeAsNumber(Text.parseLong(string))) {
      return;
    }
    byte[] packed =
        compress && string.length > MAX_UNCOMPRESSED_BYTES ? Lzf.compress(string) : null;
    if (packed != null) {
      writeByte(Format.LZF);
      writeLength(packed.length);
    }
    writeLength(string.length);
    writeBytes(packed == null ? string : packed);
  }

  private boolean writeAsNumber(OptionalLong number) {
    if (number.isEmpty() || number.getAsLong() != (int) number.getAsLong()) {
      return false;
    }
    int value = (int) number.getAsLong();
    int form =
        value == (byte) value
            ? Format.INT_8
            : value == (short) value ? Format.INT_16 : Format.INT_32;
    writeByte(form);
    writeLittleEndian(value, 1 << (form - Format.INT_8));
    return true;
  }

  /** Ends the data with its checksum, or with the 0 that stands for none. */
  void finish(boolean withChecksum) {
    writeLittleEndian(withChecksum ? Crc64.update(checksum, buffer, 0, size) : 0, 8);
    flush();
  }

  private void flush() {
    checksum = Crc64.update(checksum, buffer, 0, size);
    try {
      out.write(buffer, 0, size);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    size = 0;
  }
}
