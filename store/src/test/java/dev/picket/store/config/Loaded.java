package dev.picket.store.config;

import dev.picket.resp.acl.AccessControl;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigFiles;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.store.eviction.EvictionSettings;
import dev.picket.store.persistence.PersistenceSettings;
import dev.picket.store.replication.ReplicationSettings;
import java.nio.file.Path;
import java.util.Optional;

/** A config as a start would read it. */
record Loaded(Settings settings, ConfigReader reader) {
  static Settings defaults() {
    Settings all = new Settings();
    new ProcessSettings(all);
    new EvictionSettings(all);
    new PersistenceSettings(all);
    new ReplicationSettings(all, all.server());
    all.complete();
    return all;
  }

  static Loaded nothing() {
    Settings all = defaults();
    return new Loaded(all, new ConfigReader(all));
  }

  static Loaded from(Path file) throws ConfigException {
    Loaded loaded = nothing();
    loaded.reader.read(ConfigFiles.linesOf(file));
    return loaded;
  }

  Loaded read(String text) throws ConfigException {
    reader.read(ConfigText.lines("test", text));
    reader.refuseUnsupported();
    return this;
  }

  String get(String name) {
    return settings.get(name).text();
  }

  Loaded set(String name, String value) throws ConfigException {
    settings.get(name).change(value, new ConfigLine("", 0, ""));
    settings.tellServer(settings.get(name), new ConfigLine("", 0, ""));
    return this;
  }

  AccessControl users() throws ConfigException {
    var acl = new AccessControl(settings.server().acl(), Path.of(""), name -> Optional.empty());
    acl.loadConfigured();
    return acl;
  }
}
