package dev.picket.store.persistence;

import dev.picket.store.aof.CommandWriter;
import dev.picket.store.config.RedisVersion;
import dev.picket.store.keyspace.Snapshot;
import dev.picket.store.rdb.RdbWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.function.Consumer;

/** The data of one snapshot, which its job's thread may write out once. */
public final class Content {
  private final Snapshot snapshot;
  private final List<byte[]> libraries;
  private final Executor loop;
  private final boolean compress;
  private final boolean checksum;
  private final Map<String, String> description;
  private final long createdSeconds = System.currentTimeMillis() / 1000;
  private volatile long keysWritten;

  Content(
      Snapshot snapshot,
      List<byte[]> libraries,
      Executor loop,
      PersistenceSettings settings,
      Map<String, String> description) {
    this.snapshot = snapshot;
    this.libraries = libraries;
    this.loop = loop;
    this.compress = settings.compression.get();
    this.checksum = settings.checksum.get();
    this.description = new LinkedHashMap<>(description);
  }

  /** Writes in pieces of up to 64 KB from an array that is reused, and leaves the stream open. */
  public void writeRdb(OutputStream out) throws IOException {
    writeRdb(out, description);
  }

  void writeAofBase(OutputStream out, boolean asRdb) throws IOException {
    if (asRdb) {
      writeRdb(out, Map.of("aof-base", "1"));
    } else {
      CommandWriter writer = new CommandWriter(out);
      writer.writeLibraries(libraries);
      forEachSlice(writer::write);
    }
  }

  long keysWritten() {
    return keysWritten;
  }

  private void writeRdb(OutputStream out, Map<String, String> extra) throws IOException {
    Map<String, String> aux = new LinkedHashMap<>();
    aux.put("redis-ver", RedisVersion.TEXT);
    aux.put("redis-bits", "64");
    aux.put("ctime", Long.toString(createdSeconds));
    aux.putAll(extra);
    try {
      RdbWriter writer = new RdbWriter(out, compress, aux);
      writer.writeLibraries(libraries);
      forEachSlice(writer::write);
      writer.finish(checksum);
    } catch (UncheckedIOException e) {
      throw Objects.requireNonNull(e.getCause());
    }
  }

  /** The loop gathers each slice while the one before it is being written. */
  private void forEachSlice(Consumer<Snapshot.Slice> writer) throws IOException {
    Optional<Snapshot.Slice> slice = Work.await(nextSlice());
    long keys = 0;
    while (slice.isPresent()) {
      Future<Optional<Snapshot.Slice>> next = nextSlice();
      writer.accept(slice.get());
      slice.get().giveBack();
      keys += slice.get().items().size();
      keysWritten = keys;
      slice = Work.await(next);
    }
  }

  private Future<Optional<Snapshot.Slice>> nextSlice() {
    return CompletableFuture.supplyAsync(() -> Optional.ofNullable(snapshot.next()), loop);
  }
}
