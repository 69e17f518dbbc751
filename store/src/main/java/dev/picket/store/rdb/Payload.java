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

  /** Whether a payload that has been parsed is one that Redis 7.0 would refuse. */
  public static boolean isNewerThanWritten(byte[] payload) {
    return version(payload) > Format.WRITTEN_VERSION;
  }

  private static int version(byte[] payload) {
    return ByteBuffer.wrap(payload)
        .order(ByteOrder.LITTLE_ENDIAN)
        .getChar(payload.length - FOOTER_BYTES);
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

  /**
   * The value, or the CommandException with which RESTORE refuses the payload.
   *
   * @param maxExpandedBytes how much its compressed strings may come to
   */
  public static Object parse(byte[] payload, CompactLimits limits, long maxExpandedBytes) {
    int end = payload.length - FOOTER_BYTES;

    if (end < 0
        || version(payload) > Format.NEWEST_VERSION
        || ByteBuffer.wrap(payload).order(ByteOrder.LITTLE_ENDIAN).getLong(end + 2)
            != Crc64.update(0, payload, 0, end + 2)) {
      throw new CommandException("ERR DUMP payload version or checksum are wrong");
    }
    Input in = Input.of(payload, end, "a payload");
    in.expandableBytes = maxExpandedBytes;
    Object value;
    try {
      value = new ValueReader(in, 0, new byte[0], limits).read(in.readByte());
    } catch (IOException e) {
      value = null;
    }
    if (in.expandableBytes < 0) {
      throw new CommandException("OOM the payload expands to more than the heap can spare");
    }
    if (value == null || in.offset() != end) {
      throw new CommandException("ERR Bad data format");
    }
    return value;
  }
}
