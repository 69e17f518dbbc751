package dev.picket.store.rdb;

import dev.picket.resp.text.Text;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Snapshot;
import java.io.OutputStream;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Writes the slices of a snapshot as an RDB that Redis 7.0 and later load. The stream's failures
 * come as {@link java.io.UncheckedIOException}.
 */
public final class RdbWriter {
  private static final int BUFFER_BYTES = 64 * 1024;

  private final Output out;
  private int database = -1;

  /** Begins the RDB, with fields that are noted beside the data. */
  public RdbWriter(OutputStream stream, boolean compress, Map<String, String> aux) {
    out = new Output(stream, BUFFER_BYTES, compress);
    out.writeBytes(
        Text.bytes(String.format(Locale.ROOT, "%s%04d", Format.MAGIC, Format.WRITTEN_VERSION)));
    for (Map.Entry<String, String> field : aux.entrySet()) {
      out.writeByte(Format.AUX);
      out.writeString(Text.bytes(field.getKey()));
      out.writeString(Text.bytes(field.getValue()));
    }
  }

  /** Call it before the first slice. */
  public void writeLibraries(List<byte[]> sources) {
    writeLibraries(out, sources);
  }

  static void writeLibraries(Output out, List<byte[]> sources) {
    for (byte[] source : sources) {
      out.writeByte(Format.FUNCTION);
      out.writeString(source);
    }
  }

  public void write(Snapshot.Slice slice) {
    if (slice.database() != database) {
      database = slice.database();
      out.writeByte(Format.SELECT);
      out.writeLength(database);
      out.writeByte(Format.DATABASE_SIZE);
      out.writeLength(slice.keys());
      out.writeLength(slice.expiring());
    }
    for (Snapshot.Item item : slice.items()) {
      if (item.expiresAtMillis() != Database.NEVER) {
        out.writeByte(Format.EXPIRY_MILLIS);
        out.writeLittleEndian(item.expiresAtMillis(), 8);
      }
      out.writeByte(ValueWriter.typeOf(item.value()));
      out.writeString(item.key());
      ValueWriter.write(out, item.value());
    }
  }

  public void finish(boolean withChecksum) {
    out.writeByte(Format.END);
    out.finish(withChecksum);
  }
}
