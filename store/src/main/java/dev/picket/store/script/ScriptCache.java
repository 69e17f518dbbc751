package dev.picket.store.script;

import dev.picket.resp.text.Text;
import dev.picket.store.script.lua.Interpreter;
import dev.picket.store.script.lua.Routine;
import dev.picket.store.script.lua.Sha1;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Compiled scripts by their SHA-1. When it is full, those unused for longest are dropped. */
final class ScriptCache {
  private record Cached(Routine script, long bytes) {}

  private final Supplier<Interpreter> lua;
  private final Map<String, Cached> bySha = new LinkedHashMap<>(16, 0.75f, true);
  private long bytes;

  ScriptCache(Supplier<Interpreter> lua) {
    this.lua = lua;
  }

  @Nullable Routine find(String sha) {
    Cached cached = bySha.get(Text.lower(sha));
    return cached == null ? null : cached.script;
  }

  Routine load(byte[] source) {
    String sha = Sha1.hex(source);
    Cached cached = bySha.get(sha);
    if (cached == null) {
      var flags = Shebang.scriptFlags(source);
      cached =
          new Cached(
              lua.get().compile(sha, Shebang.body(source), flags), Interpreter.footprint(source));
      bytes += cached.bytes;
      var oldest = bySha.values().iterator();
      while (bytes > Scripting.LIMIT_BYTES / 2 && oldest.hasNext()) {
        bytes -= oldest.next().bytes;
        oldest.remove();
      }
      bySha.put(sha, cached);
    }
    return cached.script;
  }

  int size() {
    return bySha.size();
  }

  void clear() {
    bySha.clear();
    bytes = 0;
  }
}
