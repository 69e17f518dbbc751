package dev.picket.store;

import dev.picket.resp.commands.InfoFields;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.process.Supervision;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.Server;
import dev.picket.resp.server.ServerOptions;
import dev.picket.store.admin.ConnectionCommands;
import dev.picket.store.admin.DebugCommand;
import dev.picket.store.admin.HeapGuard;
import dev.picket.store.admin.InfoCommand;
import dev.picket.store.admin.MemoryCommand;
import dev.picket.store.admin.MemoryInfo;
import dev.picket.store.admin.PubSubCommands;
import dev.picket.store.admin.Shutdown;
import dev.picket.store.admin.UnsupportedCommands;
import dev.picket.store.bitmap.BitmapCommands;
import dev.picket.store.bloom.BloomCommands;
import dev.picket.store.config.ConfigCommand;
import dev.picket.store.config.ProcessSettings;
import dev.picket.store.config.RedisVersion;
import dev.picket.store.engine.Engine;
import dev.picket.store.eviction.Eviction;
import dev.picket.store.geo.GeoCommands;
import dev.picket.store.hash.HashCommands;
import dev.picket.store.hll.HyperLogLogCommands;
import dev.picket.store.keys.KeyCommands;
import dev.picket.store.list.ListCommands;
import dev.picket.store.migrate.Migration;
import dev.picket.store.observe.Observation;
import dev.picket.store.persistence.Persistence;
import dev.picket.store.replication.Replication;
import dev.picket.store.script.Scripting;
import dev.picket.store.set.SetCommands;
import dev.picket.store.sort.SortCommands;
import dev.picket.store.string.StringCommands;
import dev.picket.store.zset.ZSetCommands;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The parts of the store, put together. */
final class DataServer {
  private static final int RUN_ID_BYTES = 20;

  private final Server server;
  private final Engine engine;
  private final Eviction eviction;
  private final Persistence persistence;
  private final Shutdown shutdown;

  DataServer(StoreSettings settings, @Nullable Path configFile, VertxLoop loop, Log log)
      throws ConfigException {
    ProcessSettings process = settings.process;
    server = new Server(loop, log, settings.all.server(), process.dir());
    engine = new Engine(server, settings.databases.get());
    eviction = new Eviction(engine, settings.eviction);
    HeapGuard heap = new HeapGuard(engine, eviction);
    MemoryInfo memory = new MemoryInfo(engine, heap, eviction, settings.eviction);
    Scripting scripting = new Scripting(engine, settings.scripts);
    persistence =
        new Persistence(
            engine,
            settings.persistence,
            settings.compact::limits,
            scripting.libraries(),
            process::dir);
    Replication replication =
        new Replication(engine, persistence, settings.replication, process::dir);
    process.onNewDir(persistence::followDir);
    engine.info().onReset(persistence::resetStats);
    engine.info().onReset(replication::resetStats);
    engine.gate().addAdmission(heap);
    replication.watchHeap(heap::hasNoRoom);
    shutdown = new Shutdown(engine, process, persistence, replication);

    CommandTable commands = server.commands();
    ConnectionCommands.addTo(engine, RedisVersion.TEXT);
    PubSubCommands.addTo(commands, server.pubSub());
    commands.add(info(settings, configFile).command());
    commands.add(
        new ConfigCommand(engine, settings.all, process, configFile, () -> new StoreSettings().all)
            .command());
    commands.add(shutdown.command());
    commands.add(new MemoryCommand(engine.keyspace(), memory, heap).command());
    commands.add(new DebugCommand(process, heap, persistence).command());
    KeyCommands.addTo(commands);
    commands.add(Migration.command());
    StringCommands.addTo(commands);
    BitmapCommands.addTo(commands);
    HyperLogLogCommands.addTo(commands, settings.maxSparseHllBytes);
    GeoCommands.addTo(commands, settings.compact);
    BloomCommands.addTo(commands);
    HashCommands.addTo(commands, settings.compact);
    ListCommands.addTo(commands);
    SetCommands.addTo(commands, settings.compact);
    ZSetCommands.addTo(commands, settings.compact);
    SortCommands.addTo(commands);
    Observation.addTo(engine, settings.observe);
    UnsupportedCommands.addTo(engine);
  }

  private InfoCommand info(StoreSettings settings, @Nullable Path configFile) {
    byte[] runId = new byte[RUN_ID_BYTES];
    new SecureRandom().nextBytes(runId);
    ServerOptions options = settings.all.server();
    return new InfoCommand(
        engine,
        new InfoFields.Instance(
            RedisVersion.TEXT,
            "standalone",
            HexFormat.of().formatHex(runId),
            Supervision.detect(settings.process.supervised.get()),
            configFile == null ? "" : configFile.toString()),
        options.port() == 0 ? options.tlsPort() : options.port());
  }

  /** Begins to answer clients. The result completes when the data is loaded, or cannot be. */
  CompletableFuture<Void> start() throws ConfigException, IOException {
    server.bind();
    CompletableFuture<Void> loaded = persistence.load();
    engine.start();
    eviction.start();
    server.start();
    return loaded;
  }

  /** Any thread may call this, with TERM or INT. */
  void signalled(String signal) {
    server.loop().execute(() -> shutdown.signalled(signal));
  }

  /** Completes when the process may exit. */
  CompletableFuture<Void> stopped() {
    return shutdown.stopped();
  }
}
