package dev.picket.store.aof;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.text.Text;
import dev.picket.store.bloom.BloomValue;
import dev.picket.store.collection.Doubles;
import dev.picket.store.hash.HashValue;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.GrowingString;
import dev.picket.store.keyspace.Snapshot;
import dev.picket.store.list.ListValue;
import dev.picket.store.rdb.Payload;
import dev.picket.store.set.SetValue;
import dev.picket.store.zset.ZSetValue;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Writes the slices of a snapshot as the commands that rebuild it. The stream's failures come as
 * {@link UncheckedIOException}.
 */
public final class CommandWriter {
  private static final int MAX_ARGUMENTS = 128;
  private static final int BATCH_BYTES = 64 * 1024;

  private final OutputStream out;
  private final RespWriter buffer = new RespWriter();
  private final List<byte[]> arguments = new ArrayList<>();
  private long argumentBytes;
  private int database = -1;

  public CommandWriter(OutputStream out) {
    this.out = out;
  }

  public void writeLibraries(List<byte[]> sources) {
    sources.forEach(source -> buffer.array(3).bulk("FUNCTION").bulk("LOAD").bulk(source));
    flush();
  }

  public void write(Snapshot.Slice slice) {
    if (slice.database() != database) {
      database = slice.database();
      buffer.array(2).bulk("SELECT").bulk(database);
    }
    for (Snapshot.Item item : slice.items()) {
      writeValue(item.key(), item.value());
      if (item.expiresAtMillis() != Database.NEVER) {
        buffer.array(3).bulk("PEXPIREAT").bulk(item.key()).bulk(item.expiresAtMillis());
      }
    }
    flush();
  }

  private void writeValue(byte[] key, Object value) {
    if (value instanceof ListValue list) {
      list.forEach(element -> add("RPUSH", key, element));
      end("RPUSH", key);
    } else if (value instanceof SetValue set) {
      set.forEach(member -> add("SADD", key, member));
      end("SADD", key);
    } else if (value instanceof HashValue hash) {
      hash.forEach((field, content) -> add("HSET", key, field, content));
      end("HSET", key);
    } else if (value instanceof ZSetValue zset) {
      zset.forEach((member, score) -> add("ZADD", key, Text.bytes(Doubles.format(score)), member));
      end("ZADD", key);
    } else if (value instanceof BloomValue) {
      add("RESTORE", key, Text.bytes(0), Payload.of(value, false));
      end("RESTORE", key);
    } else {
      add("SET", key, GrowingString.bytesOf(value));
      end("SET", key);
    }
  }

  private void add(String command, byte[] key, byte[]... element) {
    for (byte[] word : element) {
      arguments.add(word);
      argumentBytes += word.length;
    }
    if (arguments.size() >= MAX_ARGUMENTS || argumentBytes >= BATCH_BYTES) {
      end(command, key);
    }
  }

  private void end(String command, byte[] key) {
    if (!arguments.isEmpty()) {
      buffer.array(2 + arguments.size()).bulk(command).bulk(key);
      arguments.forEach(buffer::bulk);
      arguments.clear();
      argumentBytes = 0;
    }
    if (buffer.size() >= BATCH_BYTES) {
      flush();
    }
  }

  private void flush() {
    try {
      out.write(buffer.toByteArray());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    buffer.truncate(0);
  }
}
