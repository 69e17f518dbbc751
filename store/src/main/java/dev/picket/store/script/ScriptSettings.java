package dev.picket.store.script;

import dev.picket.store.config.Setting;
import dev.picket.store.config.Settings;

/** The settings of scripts and functions. */
public final class ScriptSettings {
  final Setting<Integer> busyMillis;

  public ScriptSettings(Settings settings) {
    busyMillis =
        settings
            .integer("busy-reply-threshold", 5000, 0, Integer.MAX_VALUE)
            .alias("lua-time-limit");
  }
}
