package dev.picket.resp.codec;

import dev.picket.resp.text.Text;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Encodes RESP into a growing buffer. Callers describe a reply in RESP3's terms, and a RESP2 client
 * gets the usual stand-ins. An aggregate is a header followed by that many items.
 */
public final class RespWriter {
  private static final int FIRST_CAPACITY = 128;
  private static final int KEPT_CAPACITY = 256 * 1024;
  private static final int MAX_HEADER_BYTES = 23;
  private static final int UNBOUNDED = Integer.MAX_VALUE - 8;
  private static final byte[] OK = Text.bytes("+OK");

  private byte[] buffer;
  private int size;
  private boolean resp3;
  private long errors;
  private int boundFrom;
  private int maxSize = UNBOUNDED;
  private boolean overflowed;

  public RespWriter() {
    this(FIRST_CAPACITY);
  }

  /** One that has room for so many bytes to begin with. */
  public RespWriter(int expectedBytes) {
    buffer = new byte[expectedBytes + 2];
  }

  public boolean resp3() {
    return resp3;
  }

  public RespWriter useResp3(boolean resp3) {
    this.resp3 = resp3;
    return this;
  }

  /**
   * Limits what is written from now until {@link #unbound}. Writing more does not throw, so that a
   * command is never stopped half done. It only spoils what has been written since this call.
   */
  public void bound(long maxBytes) {
    boundFrom = size;
    maxSize = (int) Math.min(size + maxBytes, UNBOUNDED - 1);
  }

  /** Lifts the limit. If it was broken, this takes back all since {@link #bound} and is false. */
  public boolean unbound() {
    boolean kept = !overflowed;
    if (overflowed) {
      size = Math.min(size, boundFrom);
    }
    overflowed = false;
    maxSize = UNBOUNDED;
    return kept;
  }

  public RespWriter ok() {
    reserve(OK.length + 2);
    System.arraycopy(OK, 0, buffer, size, OK.length);
    size += OK.length;
    return endLine();
  }

  /** A simple string. Line breaks become spaces. */
  public RespWriter status(String text) {
    return line('+', text);
  }

  /** An error that begins with its code, as in "ERR syntax error". Line breaks become spaces. */
  public RespWriter error(String text) {
    errors++;
    return line('-', text);
  }

  public RespWriter integer(long value) {
    return header(':', value);
  }

  public RespWriter bulk(byte[] value) {
    return header('$', value.length).raw(value).endLine();
  }

  /** A bulk string, or a null one. */
  public RespWriter bulk(@Nullable String value) {
    if (value == null) {
      return nil();
    }
    return bulk(Text.bytes(value));
  }

  /** A number as a bulk string. */
  public RespWriter bulk(long value) {
    if (value < 0) {
      return bulk(Long.toString(value));
    }
    int digits = Text.digits(value);
    header('$', digits).reserve(digits + 2);
    return number(value, digits).endLine();
  }

  /** Text for people to read: a verbatim string in RESP3. */
  public RespWriter verbatim(String text) {
    if (!resp3) {
      return bulk(text);
    }
    byte[] bytes = Text.bytes("txt:" + text);
    return header('=', bytes.length).raw(bytes).endLine();
  }

  /** A floating-point number, already formatted. */
  public RespWriter decimal(String digits) {
    return resp3 ? line(',', digits) : bulk(digits);
  }

  /** A null where a bulk string could be. */
  public RespWriter nil() {
    return resp3 ? line('_', "") : header('$', -1);
  }

  /** RESP2 has 1 and 0 for it. */
  public RespWriter bool(boolean value) {
    return resp3 ? line('#', value ? "t" : "f") : integer(value ? 1 : 0);
  }

  /** A null where an array could be. */
  public RespWriter nilArray() {
    return resp3 ? nil() : header('*', -1);
  }

  public RespWriter array(int items) {
    return header('*', items);
  }

  public RespWriter map(int pairs) {
    return resp3 ? header('%', pairs) : header('*', 2L * pairs);
  }

  public RespWriter set(int items) {
    return header(resp3 ? '~' : '*', items);
  }

  public RespWriter push(int items) {
    return header(resp3 ? '>' : '*', items);
  }

  /** A whole array of bulk strings. */
  public RespWriter bulks(Collection<String> values) {
    array(values.size());
    for (String value : values) {
      bulk(value);
    }
    return this;
  }

  /** A whole map of bulk strings, in the order of iteration. */
  public RespWriter bulkMap(Map<String, String> fields) {
    map(fields.size());
    fields.forEach((name, value) -> bulk(name).bulk(value));
    return this;
  }

  /** Bytes that are RESP already, such as a reply kept from {@link #toByteArray}. */
  public RespWriter raw(byte[] encoded) {
    return raw(encoded, encoded.length);
  }

  /** The same for the start of an array. */
  public RespWriter raw(byte[] encoded, int length) {
    if (overflowed || breaksBound(length + 2)) {
      // A header leaves room for the line ending that follows.
      overflowed = true;
      return this;
    }
    reserve(length + 2);
    System.arraycopy(encoded, 0, buffer, size, length);
    size += length;
    return this;
  }

  public int size() {
    return size;
  }

  /** How many errors this writer has ever encoded. */
  public long errors() {
    return errors;
  }

  /** Takes back what was written after {@link #size} had this value. */
  public void truncate(int earlierSize) {
    size = earlierSize;
  }

  public byte[] toByteArray() {
    return Arrays.copyOf(buffer, size);
  }

  /** Its own array, whose first {@link #size} bytes are the content until the next write. */
  public byte[] array() {
    return buffer;
  }

  /** Starts afresh, and lets go of a buffer that has grown large. */
  public void clear() {
    size = 0;
    if (buffer.length > KEPT_CAPACITY) {
      buffer = new byte[FIRST_CAPACITY];
    }
  }

  /** Moves the content from an index on into a buffer for a socket, and starts afresh. */
  public ByteBuf drain(int from, ByteBufAllocator allocator) {
    ByteBuf out = allocator.ioBuffer(size - from).writeBytes(buffer, from, size - from);
    clear();
    return out;
  }

  private RespWriter line(char type, String text) {
    byte[] bytes = Text.bytes(text);
    reserve(bytes.length + 3);
    buffer[size++] = (byte) type;
    for (byte b : bytes) {
      buffer[size++] = b == '\r' || b == '\n' ? (byte) ' ' : b;
    }
    return endLine();
  }

  private RespWriter header(char type, long value) {
    if (value < 0) {
      return line(type, Long.toString(value));
    }
    reserve(MAX_HEADER_BYTES);
    buffer[size++] = (byte) type;
    if (value < 10) {
      buffer[size++] = (byte) ('0' + value);
      return endLine();
    }
    return number(value, Text.digits(value)).endLine();
  }

  private RespWriter number(long value, int digits) {
    size += digits;
    Text.putDigits(value, buffer, size);
    return this;
  }

  /** Whatever writes a line has reserved room for its ending. */
  private RespWriter endLine() {
    buffer[size] = '\r';
    buffer[size + 1] = '\n';
    size += 2;
    return this;
  }

  private void reserve(int bytes) {
    if (bytes > buffer.length - size) {
      grow(bytes);
    }
  }

  private boolean breaksBound(int bytes) {
    return bytes > maxSize - size && maxSize != UNBOUNDED;
  }

  private void grow(int bytes) {
    if (overflowed || breaksBound(bytes)) {
      overflowed = true;
      size = boundFrom;
    }
    int needed = Math.addExact(size, bytes);
    if (needed > buffer.length) {
      // Going straight to a near limit avoids having two buffers of nearly that size.
      boolean near = maxSize != UNBOUNDED && buffer.length > maxSize / 4;
      long roomy = near ? maxSize : Math.min(2L * buffer.length, maxSize);
      buffer = Arrays.copyOf(buffer, (int) Math.max(needed, roomy));
    }
  }
}
