package dev.picket.store.persistence;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.store.aof.AofFiles;
import dev.picket.store.aof.AofFolder;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.engine.Effect;
import dev.picket.store.engine.Engine;
import dev.picket.store.rdb.Dataset;
import dev.picket.store.rdb.RdbReader;
import dev.picket.store.rdb.RdbWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The RDB file and the AOF, as the rest of the store sees them. It belongs to the loop. */
public final class Persistence {
  static final long TICK_MILLIS = 100;

  private static final String CANNOT_SAVE =
      "MISCONF Redis is configured to save RDB snapshots, but it's currently unable to persist to"
          + " disk. Commands that may modify the data set are disabled, because this instance is"
          + " configured to report errors during writes if RDB snapshotting fails"
          + " (stop-writes-on-bgsave-error option). Please check the Redis logs for details about"
          + " the RDB error.";
  private static final String CANNOT_APPEND = "MISCONF Errors writing to the AOF file: ";

  /** Whether a shutdown writes the RDB file. */
  public enum Save {
    IF_CONFIGURED,
    ALWAYS,
    NEVER,
    /** Nor is the AOF written anew, since the data is half changed. */
    NO_SNAPSHOT
  }

  private final Engine engine;
  private final VertxLoop loop;
  private final PersistenceSettings settings;
  private final Snapshots snapshots;
  private final Saver saver;
  private final AofFolder aofFolder;
  private final AofFiles aofFiles;
  private final AppendOnly aof;
  private final Loader loader;
  private Consumer<Map<String, String>> onLoaded = aux -> {};
  private boolean stopping;

  /** The setting as it is in force. The AOF itself is off until the data has been loaded. */
  private boolean appendOnly;

  /** The files follow {@code dir} when that changes. */
  public Persistence(
      Engine engine,
      PersistenceSettings settings,
      Supplier<CompactLimits> limits,
      Libraries libraries,
      Supplier<Path> dir) {
    this.engine = engine;
    this.loop = engine.server().loop();
    this.settings = settings;
    snapshots = new Snapshots(engine, settings, libraries);
    saver = new Saver(engine, settings, snapshots, dir);
    aofFolder = new AofFolder(dir.get(), settings.aofFolderName.get(), settings.aofName.get());
    aofFiles = new AofFiles(aofFolder);
    aof = new AppendOnly(engine, settings, snapshots, dir, aofFolder, aofFiles);
    loader = new Loader(engine, settings, limits, snapshots, saver, aof);
    engine.feed().subscribe(aof);
    engine.feed().subscribe(this::noticeFlushAll);
    engine.gate().addAdmission(this::admit);
    engine.info().add("Persistence", this::describe);
    appendOnly = settings.appendOnly.get();
    settings.appendOnly.onChange(this::checkAofSwitch);
    settings.appendOnly.onCommit(this::switchAof);
    new SaveCommands(snapshots, saver, aof.rewriter()).addTo(engine.server().commands());
    new DumpCommands(settings, limits).addTo(engine.server().commands());
  }

  public Snapshots snapshots() {
    return snapshots;
  }

  /** An RDB of the function libraries alone. */
  public byte[] librariesAsRdb() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    RdbWriter writer = new RdbWriter(bytes, settings.compression.get(), Map.of());
    writer.writeLibraries(snapshots.libraries.sources());
    writer.finish(true);
    return bytes.toByteArray();
  }

  /** A reader for one RDB, on any thread, whose progress INFO shows. */
  public RdbReader newReader() {
    return loader.newReader();
  }

  /** Puts a full sync's data in place of all there is, and has the files follow. */
  public void replaceWith(Dataset data) {
    loader.install(data);
    aof.startAfresh();
    if (saver.hasRules() || aof.isOn() || !settings.deleteSyncFiles.get()) {
      saver.save();
    }
  }

  /** Sets who is given the RDB file's aux fields, just before the first client is served. */
  public void onLoaded(Consumer<Map<String, String>> listener) {
    onLoaded = listener;
  }

  /**
   * Loads what is on disk, while clients get -LOADING. Any thread may call this, once, before the
   * server starts. It fails with an IOException whose message is for the operator.
   */
  public CompletableFuture<Void> load() {
    CompletableFuture<Void> loaded = new CompletableFuture<>();
    engine.setLoading(true);
    Outcome outcome =
        failure -> {
          if (failure != null) {
            loaded.completeExceptionally(failure);
            return;
          }
          onLoaded.accept(loader.aux());
          engine.setLoading(false);
          tick();
          loaded.complete(null);
        };
    loop.execute(() -> loader.loadAtStart(aofFolder, aofFiles, outcome));
    return loaded;
  }

  /** Saves if asked to, and loads the RDB file. After a failure the data is as it was. */
  public void reload(boolean saveFirst, Outcome outcome) {
    if (isIdle(outcome)) {
      loader.reload(saveFirst, outcome);
    }
  }

  public void reloadAof(Outcome outcome) {
    if (isIdle(outcome)) {
      loader.reloadAof(aofFolder, outcome);
    }
  }

  private boolean isIdle(Outcome refused) {
    if (engine.isLoading()) {
      refused.ended(new IOException("The data is being loaded already"));
      return false;
    }
    return true;
  }

  /**
   * Cancels all snapshots and gets the data onto the disk. Writes must be paused from now until the
   * exit. After a failure the store can go on as before.
   */
  public void prepareShutdown(Save save, Outcome outcome) {
    if (!snapshots.dataIsWhole()) {
      outcome.ended(null);
      return;
    }
    stopping = true;
    Outcome done =
        failure -> {
          stopping = failure == null;
          outcome.ended(failure);
        };
    boolean saves = save == Save.ALWAYS || (save == Save.IF_CONFIGURED && saver.hasRules());
    aof.rewriter().abandon();
    snapshots.cancelAll();
    Outcome flushed =
        unflushed -> {
          if (saves) {
            // With FORCE the exit follows a failure too, and then this file may be all there is.
            saver.saveForShutdown(unsaved -> done.ended(unflushed == null ? unsaved : unflushed));
          } else {
            snapshots.whenIdle(() -> done.ended(unflushed));
          }
        };
    if (save == Save.NO_SNAPSHOT) {
      aof.syncWhatIsThere(flushed);
    } else {
      aof.flush(flushed);
    }
  }

  /** Call it when {@code dir} has changed, before any further write. */
  public void followDir() {
    if (!stopping && snapshots.dataIsWhole()) {
      aof.followDir();
    }
  }

  public void resetStats() {
    saver.resetStats();
    aof.rewriter().resetStats();
  }

  private void checkAofSwitch() throws ConfigException {
    if (settings.appendOnly.get() != appendOnly && !snapshots.dataIsWhole()) {
      throw new ConfigException("it cannot be changed while the data is being loaded");
    }
  }

  private void switchAof() {
    appendOnly = settings.appendOnly.get();
    if (appendOnly) {
      aof.turnOn();
    } else {
      aof.turnOff();
    }
  }

  private void tick() {
    loop.after(TICK_MILLIS, this::tick);
    if (!stopping && snapshots.dataIsWhole()) {
      aof.tick();
      if (!engine.isLoading()) {
        saver.saveIfDue();
      }
    }
  }

  /** A PING fails too, as in Redis, so that sentinels see that the server is of no use. */
  private void admit(Command command) {
    if (command.has(Flag.WRITE) || command.fullName().equals("ping")) {
      if (saver.stopsWrites()) {
        throw new CommandException(CANNOT_SAVE);
      }
      if (aof.writeError() != null) {
        throw new CommandException(CANNOT_APPEND + aof.writeError());
      }
    }
  }

  private void noticeFlushAll(long sequence, List<Effect> effects) {
    for (int i = 0; i < effects.size(); i++) {
      byte[][] words = effects.get(i).words();
      Command command =
          words.length > 2 ? null : engine.server().commands().findByOriginalName(words);
      if (command != null && command.fullName().equals("flushall") && snapshots.dataIsWhole()) {
        saver.flushed(sequence);
      }
    }
  }

  private void describe(Map<String, Object> info) {
    loader.describeProgress(info);
    snapshots.describe(info);
    saver.describe(info);
    loader.describeLastLoad(info);
    aof.describe(info);
  }
}
