package dev.picket.store.rdb;

import dev.picket.resp.server.CommandException;
import dev.picket.store.collection.CompactLimits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * A value as DUMP gives it, or libraries as FUNCTION DUMP does: the RDB encoding, then the RDB
 * version and a checksum.
 */
public final class Payload {
  private static final int FOOTER_BYTES = 10;
  private static final int BUFFER_BYTES = 1024;
  private static final int LIBRARY_OVERHEAD_BYTES = 64;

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
    return sealed(
        compress,
        out -> {
          out.writeByte(ValueWriter.typeOf(value));
          ValueWriter.write(out, value);
        });
  }

  public static byte[] ofLibraries(List<byte[]> sources) {
    return sealed(true, out -> RdbWriter.writeLibraries(out, sources));
  }

  private static byte[] sealed(boolean compress, Consumer<Output> content) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Output out = new Output(bytes, BUFFER_BYTES, compress);
    content.accept(out);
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
    Input in = open(payload, maxExpandedBytes);
    Object value;
    try {
      value = new ValueReader(in, 0, new byte[0], limits).read(in.readByte());
    } catch (IOException e) {
      value = null;
    }
    if (in.expandableBytes < 0) {
      throw new CommandException("OOM the payload expands to more than the heap can spare");
    }
    if (value == null || in.offset() != in.size()) {
      throw new CommandException("ERR Bad data format");
    }
    return value;
  }

  /** The sources, or the CommandException with which FUNCTION RESTORE refuses the payload. */
  public static List<byte[]> parseLibraries(byte[] payload, long maxExpandedBytes) {
    Input in = open(payload, maxExpandedBytes);
    List<byte[]> sources = new ArrayList<>();
    try {
      while (in.offset() < in.size()) {
        if (in.readByte() != Format.FUNCTION) {
          throw new CommandException("ERR given type is not a function");
        }
        sources.add(Primitives.readString(in));
        in.expandableBytes -= LIBRARY_OVERHEAD_BYTES;
        if (in.expandableBytes < 0) {
          throw new CommandException("OOM the payload holds more than the heap can spare");
        }
      }
    } catch (IOException e) {
      throw new CommandException("ERR Failed loading library payload");
    }
    return sources;
  }

  private static Input open(byte[] payload, long maxExpandedBytes) {
    int end = payload.length - FOOTER_BYTES;

    if (end < 0
        || version(payload) > Format.NEWEST_VERSION
        || ByteBuffer.wrap(payload).order(ByteOrder.LITTLE_ENDIAN).getLong(end + 2)
            != Crc64.update(0, payload, 0, end + 2)) {
      throw new CommandException("ERR DUMP payload version or checksum are wrong");
    }
    Input in = Input.of(payload, end, "a payload");
    in.expandableBytes = maxExpandedBytes;
    return in;
  }
}
