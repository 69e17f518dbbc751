package dev.picket.store.script.lua;

import dev.picket.resp.text.Text;
import java.util.Arrays;
import java.util.Optional;

/** What a script or a function declares about itself. */
public enum ScriptFlag {
  NO_WRITES,
  ALLOW_OOM,
  ALLOW_STALE,
  NO_CLUSTER,
  ALLOW_CROSS_SLOT_KEYS;

  public String label() {
    return Text.lower(name()).replace('_', '-');
  }

  public static Optional<ScriptFlag> labelled(String label) {
    return Arrays.stream(values()).filter(flag -> flag.label().equals(label)).findFirst();
  }
}
