package dev.picket.store.persistence;

import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.VertxLoop;
import dev.picket.store.aof.AofFiles;
import dev.picket.store.aof.AofFolder;
import dev.picket.store.aof.AofReader;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.engine.Engine;
import dev.picket.store.keyspace.Database;
import dev.picket.store.rdb.BadDataException;
import dev.picket.store.rdb.DataFiles;
import dev.picket.store.rdb.Dataset;
import dev.picket.store.rdb.RdbReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Brings data from the disk into the keyspace, at the start and for DEBUG. It belongs to the loop.
 */
final class Loader {
  private final Engine engine;
  private final VertxLoop loop;
  private final Log log;
  private final PersistenceSettings settings;
  private final Supplier<CompactLimits> limits;
  private final Snapshots snapshots;
  private final Saver saver;
  private final AppendOnly aof;
  private LoadProgress progress = new LoadProgress();
  private Map<String, String> aux = Map.of();
  private long loadedKeys;
  private long expiredKeys;

  Loader(
      Engine engine,
      PersistenceSettings settings,
      Supplier<CompactLimits> limits,
      Snapshots snapshots,
      Saver saver,
      AppendOnly aof) {
    this.engine = engine;
    this.loop = engine.server().loop();
    this.log = engine.server().log();
    this.settings = settings;
    this.limits = limits;
    this.snapshots = snapshots;
    this.saver = saver;
    this.aof = aof;
    settings.keyLoadDelayMicros.onChange(
        () -> progress.setDelayMicros(settings.keyLoadDelayMicros.get()));
  }

  /** What the last RDB noted beside the data. */
  Map<String, String> aux() {
    return aux;
  }

  RdbReader newReader() {
    progress = new LoadProgress();
    progress.setDelayMicros(settings.keyLoadDelayMicros.get());
    return new RdbReader(
        engine.keyspace().databases().size(), settings.checksum.get(), limits.get(), progress);
  }

  void install(Dataset data) {
    engine.keyspace().replaceAll(data.tables());
    snapshots.libraries.replaceAll(data.libraries());
    engine.feed().loaded();
    aux = data.aux();
    expiredKeys = engine.isReplica() ? 0 : data.expiredKeys();
    loadedKeys = data.keys() - expiredKeys;
  }

  /** Loads the AOF if it is on and there is one, or else the RDB file, and has the AOF go on. */
  void loadAtStart(AofFolder folder, AofFiles files, Outcome outcome) {
    RdbReader reader = newReader();
    Replay replay = new Replay(engine, progress, this::install);
    Path rdb = saver.file();
    boolean appendOnly = settings.appendOnly.get();
    boolean mayCut = settings.loadTruncated.get();
    AtomicBoolean resumed = new AtomicBoolean();
    Work work =
        () -> {
          long startMillis = loop.nowMillis();
          if (!appendOnly && DataFiles.mayExist(folder.manifestPath())) {
            log.write(
                Level.WARNING,
                "The AOF of " + folder.manifestPath() + " is not loaded, since appendonly is no");
          }
          AofReader stored = appendOnly ? new AofReader(folder) : null;
          if (stored != null && stored.exists()) {
            AofReader.TornTail torn = stored.read(reader, replay);
            replay.finish();
            if (torn != null) {
              cut(torn, mayCut);
            }
            files.resume();
            resumed.set(true);
            logLoaded("append only file", startMillis);
          } else if (DataFiles.mayExist(rdb)) {
            replay.base(read(reader, rdb));
            replay.finish();
            logLoaded("disk", startMillis);
          }
        };
    Outcome loaded =
        failure -> {
          if (failure != null) {
            outcome.ended(failure);
            return;
          }
          snapshots.setDataIsWhole(true);
          saver.markSaved(engine.changes());
          if (resumed.get()) {
            // The commands have moved the data on from any offset that a base notes.
            aux = Map.of();
            aof.resume();
          } else if (appendOnly) {
            log.write(Level.NOTICE, "There is no AOF yet, so one is made from the data");
            aof.turnOn();
            aof.flush(
                unwritten ->
                    outcome.ended(
                        unwritten == null
                            ? null
                            : new IOException(
                                "Cannot create the AOF: " + unwritten.getMessage(), unwritten)));
            return;
          }
          outcome.ended(null);
        };
    Work.thread("load", Work.reporting(work, loop, loaded)).start();
  }

  private static Dataset read(RdbReader reader, Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return reader.read(in, Files.size(file), file.toString());
    }
  }

  private void cut(AofReader.TornTail torn, boolean allowed) throws IOException {
    if (!allowed) {
      throw new BadDataException(
          torn.file().toString(), torn.offset(), torn.cause() + ", and aof-load-truncated is no");
    }
    Path kept = AofFiles.cut(torn.file(), torn.offset());
    log.write(
        Level.WARNING,
        "Truncated the AOF "
            + torn.file()
            + " at offset "
            + torn.offset()
            + ": "
            + torn.cause()
            + ". What was cut is in "
            + kept);
  }

  private void logLoaded(String from, long startMillis) {
    log.write(
        Level.NOTICE,
        String.format(
            Locale.ROOT,
            "DB loaded from %s: %.3f seconds",
            from,
            (loop.nowMillis() - startMillis) / 1000.0));
  }

  /** Puts the RDB file's data in place of the present, unless that fails or a write comes first. */
  void reload(boolean saveFirst, Outcome outcome) {
    Outcome done = beginLoading(outcome);
    long changes = engine.changes();
    Outcome saved =
        failure -> {
          if (failure != null) {
            done.ended(failure);
            return;
          }
          RdbReader reader = newReader();
          Path file = saver.file();
          AtomicReference<Dataset> data = new AtomicReference<>();
          Outcome read =
              unread -> {
                if (unread != null || engine.changes() != changes) {
                  done.ended(
                      unread != null
                          ? unread
                          : new IOException("The data changed during the reload"));
                  return;
                }
                install(Objects.requireNonNull(data.get()));
                saver.markSaved(engine.changes());
                if (!saveFirst) {
                  aof.startAfresh();
                }
                done.ended(null);
              };
          Work.thread("load", Work.reporting(() -> data.set(read(reader, file)), loop, read))
              .start();
        };
    if (saveFirst) {
      saver.save(saved);
    } else {
      saved.ended(null);
    }
  }

  /** Empties the keyspace and replays the AOF, if a first reading finds nothing wrong with it. */
  void reloadAof(AofFolder folder, Outcome outcome) {
    if (engine.isReplica()) {
      outcome.ended(new IOException("A replica cannot reload its AOF"));
      return;
    }
    Outcome done = beginLoading(outcome);
    aof.flush(
        failure -> {
          if (failure == null) {
            snapshots.request(new AofReload(folder, done));
          } else {
            done.ended(failure);
          }
        });
  }

  private Outcome beginLoading(Outcome outcome) {
    engine.setLoading(true);
    return failure -> {
      engine.setLoading(!snapshots.dataIsWhole());
      if (failure != null) {
        log.write(Level.WARNING, "The reload failed: " + failure.getMessage());
      }
      outcome.ended(failure);
    };
  }

  void describeProgress(Map<String, Object> info) {
    info.put("loading", engine.isLoading() ? 1 : 0);
    info.put("async_loading", 0);
    if (engine.isLoading()) {
      progress.describe(info);
    }
  }

  void describeLastLoad(Map<String, Object> info) {
    info.put("rdb_last_load_keys_expired", expiredKeys);
    info.put("rdb_last_load_keys_loaded", loadedKeys);
  }

  /**
   * It takes a turn at the snapshot only so that nobody saves, or rewrites the files, meanwhile.
   */
  private final class AofReload implements SnapshotJob {
    private final AofFolder folder;
    private final Outcome outcome;
    private final RdbReader reader = newReader();
    private final Replay replay = new Replay(engine, progress, Loader.this::install);

    AofReload(AofFolder folder, Outcome outcome) {
      this.folder = folder;
      this.outcome = outcome;
    }

    @Override
    public void write(Content unused) throws IOException {
      AofReader stored = new AofReader(folder);
      if (!stored.exists() || stored.read(reader, new AofReader.Target() {}) != null) {
        throw new IOException("There is no whole AOF");
      }
      replay.onLoop(
          () -> {
            snapshots.setDataIsWhole(false);
            engine.keyspace().databases().forEach(Database::clear);
            snapshots.libraries.replaceAll(List.of());
          });
      stored.read(reader, replay);
      replay.finish();
      replay.onLoop(() -> snapshots.setDataIsWhole(true));
    }

    @Override
    public void ended(@Nullable IOException failure) {
      outcome.ended(failure);
    }
  }
}
