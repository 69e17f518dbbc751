package dev.picket.store.rdb;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.util.Arrays;

/**
 * Stored bytes on their way in, with their offset and checksum. No length in the data is believed
 * before the bytes are known to be there, so damage cannot make it allocate much.
 */
public final class Input {
  /** The size of a stream whose end is only known when it comes. */
  public static final long UNKNOWN_SIZE = -1;

  static final int MAX_ARRAY_BYTES = Integer.MAX_VALUE - 8;
  private static final int BUFFER_BYTES = 64 * 1024;

  private final InputStream in;
  private final long size;
  private final String source;
  private final byte[] buffer;
  private long bufferOffset;
  private int position;
  private int limit;
  private long checksum;

  /** How much more the compressed strings may come to; negative once they have asked for more. */
  long expandableBytes = Long.MAX_VALUE;

  /** The source names the bytes in errors. */
  public Input(InputStream in, long size, String source) {
    this.in = in;
    this.size = size;
    this.source = source;
    this.buffer =
        new byte[(int) (size == UNKNOWN_SIZE ? BUFFER_BYTES : Math.min(size + 1, BUFFER_BYTES))];
  }

  /** The first bytes of an array. */
  static Input of(byte[] bytes, int length, String source) {
    return new Input(new ByteArrayInputStream(bytes, 0, length), length, source);
  }

  public long size() {
    return size;
  }

  public long offset() {
    return bufferOffset + position;
  }

  /** The next byte without taking it, or -1 at the end. */
  public int peek() throws IOException {
    return position < limit || refill() ? buffer[position] & 0xFF : -1;
  }

  public int readByte() throws IOException {
    if (position == limit && !refill()) {
      throw endedEarly("the data ends too early");
    }
    return buffer[position++] & 0xFF;
  }

  /** An unsigned number of up to 8 bytes. */
  long readLittleEndian(int bytes) throws IOException {
    long value = 0;
    for (int i = 0; i < bytes; i++) {
      value |= (long) readByte() << (8 * i);
    }
    return value;
  }

  /** A two's complement number of up to 8 bytes, lowest byte first. */
  long readSigned(int bytes) throws IOException {
    int unused = 64 - 8 * bytes;
    return readLittleEndian(bytes) << unused >> unused;
  }

  long readBigEndian(int bytes) throws IOException {
    return Long.reverseBytes(readLittleEndian(bytes)) >>> (64 - 8 * bytes);
  }

  public byte[] readBytes(long length) throws IOException {
    if (length < 0 || length > MAX_ARRAY_BYTES) {
      throw bad("a string of " + Long.toUnsignedString(length) + " bytes is too long");
    }
    if (size != UNKNOWN_SIZE && length > size - offset()) {
      throw endedEarly("a string of " + length + " bytes runs past the end");
    }
    byte[] bytes = new byte[(int) (size == UNKNOWN_SIZE ? Math.min(length, BUFFER_BYTES) : length)];
    int filled = 0;
    while (filled < length) {
      if (peek() < 0) {
        throw endedEarly("the data ends inside a string of " + length + " bytes");
      }
      if (filled == bytes.length) {
        bytes = Arrays.copyOf(bytes, (int) Math.min(length, 2L * filled));
      }
      int part = Math.min(limit - position, bytes.length - filled);
      System.arraycopy(buffer, position, bytes, filled, part);
      position += part;
      filled += part;
    }
    return bytes;
  }

  /** The checksum of all that has been taken. */
  long checksum() {
    return Crc64.update(checksum, buffer, 0, position);
  }

  /** The error for a fault found at the present offset. */
  public BadDataException bad(String cause) {
    return bad(offset(), cause);
  }

  public BadDataException bad(long offset, String cause) {
    return new BadDataException(source, offset, cause);
  }

  private BadDataException endedEarly(String cause) {
    return new BadDataException(source, offset(), cause, true);
  }

  private boolean refill() throws IOException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("The load of " + source + " was cancelled");
    }
    checksum = checksum();
    bufferOffset += limit;
    position = 0;
    limit = 0;
    try {
      limit = Math.max(in.read(buffer), 0);
    } catch (IOException e) {
      throw new IOException(
          "Cannot read " + source + " at offset " + offset() + ": " + e.getMessage(), e);
    }
    return limit > 0;
  }
}
