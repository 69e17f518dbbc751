package dev.picket.store;

import dev.picket.resp.commands.SharedCommands;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.server.Server;
import dev.picket.store.engine.Engine;
import dev.picket.store.hash.HashCommands;
import dev.picket.store.keys.KeyCommands;
import dev.picket.store.list.ListCommands;
import dev.picket.store.set.SetCommands;
import dev.picket.store.sort.SortCommands;
import dev.picket.store.string.StringCommands;
import dev.picket.store.zset.ZSetCommands;
import java.io.IOException;
import java.nio.file.Path;

/** The parts of the store, put together. */
final class DataServer {
  private final Server server;
  private final Engine engine;

  DataServer(StoreSettings settings, VertxLoop loop, Log log) throws ConfigException {
    server = new Server(loop, log, settings.server, Path.of(settings.dir.get()).toAbsolutePath());
    engine = new Engine(server, settings.databases.get());
    SharedCommands.addTo(server.commands(), "standalone", "7.0.15");
    KeyCommands.addTo(server.commands());
    StringCommands.addTo(server.commands());
    HashCommands.addTo(server.commands(), settings.compact);
    ListCommands.addTo(server.commands());
    SetCommands.addTo(server.commands(), settings.compact);
    ZSetCommands.addTo(server.commands(), settings.compact);
    SortCommands.addTo(server.commands());
  }

  void start() throws ConfigException, IOException {
    server.bind();
    engine.start();
    server.start();
  }
}
