package dev.picket.store.rdb;

import dev.picket.resp.server.CommandException;
import dev.picket.store.collection.CompactLimits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** One value as DUMP gives it: its type and RDB encoding, then the RDB version and a checksum. */
public final class Payload {
  private static final int FOOTER_BYTES = 10;
  private static final int BUFFER_BYTES = 1024;

  private Payload() {}

  /** The bytes that the value takes in a compressed RDB. */
  public static int serializedLength(Object value) {
    return of(value, true).length - 1 - FOOTER_BYTES;
  }

  public static byte[] of(Object value, boolean compress) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Output out = new Output(bytes, BUFFER_BYTES, compress);
    out.writeByte(ValueWriter.typeOf(value));
    ValueWriter.write(out, value);
    out.writeLittleEndian(Format.WRITTEN_VERSION, 2);
    out.finish(true);
    return bytes.toByteArray();
  }

  /** The value, or the CommandException with which RESTORE refuses the payload. */
  public static Object parse(byte[] payload, CompactLimits limits) {
    int end = payload.length - FOOTER_BYTES;
    ByteBuffer numbers = ByteBuffer.wrap(payload).order(ByteOrder.LITTLE_ENDIAN);
    if (end < 0
        || numbers.getChar(end) > Format.NEWEST_VERSION
        || numbers.getLong(end + 2) != Crc64.update(0, payload, 0, end + 2)) {
      throw new CommandException("ERR DUMP payload version or checksum are wrong");
    }
    Input in = Input.of(payload, end, "a payload");
    Object value;
    try {
      value = new ValueReader(in, 0, new byte[0], limits).read(in.readByte());
    } catch (IOException e) {
      value = null;
    } catch (OutOfMemoryError e) {
      throw new CommandException("OOM the payload's value does not fit into the Java heap");
    }
    if (value == null || in.offset() != end) {
      throw new CommandException("ERR Bad data format");
    }
    return value;
  }
}
