package dev.picket.store.rdb;

import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Table;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Reads an RDB into fresh tables. It blocks, and touches nothing that belongs to the loop. */
public final class RdbReader {
  private static final int MAX_AUX_FIELDS = 64;
  private static final int MAX_AUX_BYTES = 256;

  /** Hears, on the reading thread, how far the load has come. */
  public interface Progress {
    void keyLoaded(long offset, long size);
  }

  private final int databases;
  private final boolean verifiesChecksum;
  private final CompactLimits limits;
  private final Progress progress;

  public RdbReader(
      int databases, boolean verifiesChecksum, CompactLimits limits, Progress progress) {
    this.limits = limits;
    this.databases = databases;
    this.verifiesChecksum = verifiesChecksum;
    this.progress = progress;
  }

  /**
   * Reads ahead, so the stream should end where the RDB does.
   *
   * @param size in bytes, or {@link Input#UNKNOWN_SIZE}
   * @param source names the stream in errors
   */
  public Dataset read(InputStream in, long size, String source) throws IOException {
    return read(new Input(in, size, source));
  }

  /** Leaves the input at the first byte after the RDB. */
  public Dataset read(Input in) throws IOException {
    int version = readHeader(in);
    Dataset data = readRecords(in);
    if (version >= Format.FIRST_VERSION_WITH_CHECKSUM) {
      long computed = in.checksum();
      long stated = in.readLittleEndian(8);
      if (verifiesChecksum && stated != 0 && stated != computed) {
        throw in.bad(in.offset() - 8, "the checksum does not match the data before it");
      }
    }
    return data;
  }

  private static int readHeader(Input in) throws IOException {
    String header = Text.of(in.readBytes(Format.MAGIC.length() + 4));
    if (!header.matches(Format.MAGIC + "[0-9]{4}")) {
      throw in.bad(0, "it does not begin as an RDB file of Redis does");
    }
    int version = Integer.parseInt(header.substring(Format.MAGIC.length()));
    if (version < 1 || version > Format.NEWEST_VERSION) {
      throw in.bad(
          Format.MAGIC.length(),
          "RDB version " + version + " is not supported, only 1 to " + Format.NEWEST_VERSION);
    }
    return version;
  }

  private Dataset readRecords(Input in) throws IOException {
    List<Table> tables = Stream.generate(Table::new).limit(databases).toList();
    Map<String, String> aux = new HashMap<>();
    List<byte[]> libraries = new ArrayList<>();
    Table table = tables.get(0);
    long nowMillis = System.currentTimeMillis();
    long expiresAtMillis = Database.NEVER;
    long keys = 0;
    long expiredKeys = 0;
    while (true) {
      long start = in.offset();
      int type = in.readByte();
      switch (type) {
        case Format.END -> {
          return new Dataset(tables, libraries, aux, keys, expiredKeys);
        }
        case Format.SELECT -> table = tables.get(readDatabase(in));
        case Format.EXPIRY_MILLIS -> expiresAtMillis = in.readSigned(8);
        case Format.EXPIRY_SECONDS -> expiresAtMillis = 1000 * in.readSigned(4);
        case Format.AUX -> readAux(in, aux);
        case Format.FREQUENCY -> in.readByte();
        case Format.IDLE_TIME -> skipNumbers(in, 1);
        case Format.DATABASE_SIZE -> skipNumbers(in, 2);
        case Format.SLOT_INFO -> skipNumbers(in, 3);
        case Format.MODULE_AUX ->
            throw in.bad(start, "it holds a module's data, and modules are not supported");
        case Format.FUNCTION -> libraries.add(Primitives.readString(in));
        case Format.FUNCTION_PRE_RELEASE ->
            throw in.bad(
                start,
                "it holds functions from a pre-release of Redis 7.0, and such functions are not supported");
        default -> {
          byte[] key = Primitives.readString(in);
          ValueReader reader = new ValueReader(in, start, key, limits);
          Object value = reader.read(type);
          if (value != null) {
            if (!table.restore(key, value, expiresAtMillis)) {
              throw reader.bad("is there twice");
            }
            keys++;
            expiredKeys += expiresAtMillis != Database.NEVER && expiresAtMillis < nowMillis ? 1 : 0;
          }
          expiresAtMillis = Database.NEVER;
          progress.keyLoaded(in.offset(), in.size());
        }
      }
    }
  }

  private int readDatabase(Input in) throws IOException {
    long start = in.offset();
    int index = Primitives.readCount(in);
    if (index >= databases) {
      throw in.bad(start, "it holds database " + index + ", but 'databases' is " + databases);
    }
    return index;
  }

  /** Old versions keep whole scripts here, which nobody asks for. */
  private static void readAux(Input in, Map<String, String> aux) throws IOException {
    byte[] name = Primitives.readString(in);
    byte[] value = Primitives.readString(in);
    if (aux.size() < MAX_AUX_FIELDS && Math.max(name.length, value.length) <= MAX_AUX_BYTES) {
      aux.put(Text.of(name), Text.of(value));
    }
  }

  private static void skipNumbers(Input in, int count) throws IOException {
    for (int i = 0; i < count; i++) {
      Primitives.readLength(in);
    }
  }
}
