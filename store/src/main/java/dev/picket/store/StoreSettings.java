package dev.picket.store;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.server.ServerOptions;
import dev.picket.store.collection.CompactSettings;
import dev.picket.store.config.Setting;
import dev.picket.store.config.Settings;

/** Every setting of the store. Each part declares its own in a class that it is then given. */
public final class StoreSettings {
  final Settings all = new Settings();
  final ServerOptions server = new ServerOptions(6379);
  final Setting<String> dir = all.text("dir", ".");
  final Setting<Integer> databases = all.integer("databases", 16, 1, 65_536).immutable();
  final CompactSettings compact = new CompactSettings(all);

  void apply(ConfigLine line) throws ConfigException {
    if (!line.isBlankOrComment() && !server.apply(line) && !all.apply(line)) {
      System.err.println("This directive has no effect: " + line.words().get(0));
    }
  }
}
