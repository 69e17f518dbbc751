package dev.picket.store.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.log.Level;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Server;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** One CONFIG SET, which changes all of its settings or none. */
final class ConfigChange {
  private static final ConfigLine ORIGIN = new ConfigLine("CONFIG SET", 1, "");

  private final Settings settings;
  private final Server server;
  private final Map<Setting<?>, Runnable> undoing = new LinkedHashMap<>();
  private final Map<Setting.Applier, String> due = new LinkedHashMap<>();
  private final List<Setting.Applier> tried = new ArrayList<>();
  private final List<Runnable> commits = new ArrayList<>();

  /** A setting as the client named it, and the value that it asks for. */
  record Pair(Setting<?> setting, String name, String value) {}

  ConfigChange(Settings settings, Server server) {
    this.settings = settings;
    this.server = server;
  }

  static CommandException failure(String name, String why) {
    return new CommandException(
        "ERR CONFIG SET failed (possibly related to argument '" + name + "') - " + why);
  }

  void make(List<Pair> pairs) {
    String password = server.acl().requirePass();
    String blamed = "";
    try {
      for (Pair pair : pairs) {
        blamed = pair.name;
        assign(pair);
      }
      for (Map.Entry<Setting.Applier, String> applier : due.entrySet()) {
        blamed = applier.getValue();
        tried.add(applier.getKey());
        applier.getKey().apply();
      }
    } catch (ConfigException e) {
      undo();
      throw failure(blamed, String.valueOf(e.getMessage()));
    }
    commits.forEach(Runnable::run);
    // Last, because the passwords that it replaces cannot be put back.
    if (!password.equals(server.acl().requirePass())) {
      server.acl().applyRequirePass();
      server.clients().usersChanged();
    }
  }

  private void assign(Pair pair) throws ConfigException {
    Setting<?> setting = pair.setting;
    String before = setting.text();
    undoing.putIfAbsent(setting, setting.change(pair.value, ORIGIN));
    Settings.checkSupported(setting, ORIGIN);
    settings.tellServer(setting, ORIGIN);
    // Naming the same certificate again is how operators have it read anew.
    if (!setting.text().equals(before) || setting.name().startsWith("tls-")) {
      setting.appliers.forEach(applier -> due.putIfAbsent(applier, pair.name));
      commits.addAll(setting.commits);
    }
  }

  private void undo() {
    undoing.forEach(
        (setting, restore) -> {
          restore.run();
          restore(() -> settings.tellServer(setting, ORIGIN));
        });
    tried.forEach(this::restore);
  }

  private void restore(Setting.Applier applier) {
    try {
      applier.apply();
    } catch (ConfigException e) {
      server.log().write(Level.WARNING, "While undoing a CONFIG SET: " + e.getMessage());
    }
  }
}
