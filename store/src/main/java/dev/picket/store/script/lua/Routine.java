package dev.picket.store.script.lua;

import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.luaj.vm2.LuaValue;

/** A compiled script, or a function of a library. */
public final class Routine {
  final LuaValue code;
  private final boolean isFunction;
  private final String name;
  private final @Nullable String description;
  private final @Nullable Set<ScriptFlag> flags;

  Routine(
      String name,
      LuaValue code,
      boolean isFunction,
      @Nullable String description,
      @Nullable Set<ScriptFlag> flags) {
    this.name = name;
    this.code = code;
    this.isFunction = isFunction;
    this.description = description;
    this.flags = flags;
  }

  /** For a script, its SHA-1. */
  public String name() {
    return name;
  }

  public boolean isFunction() {
    return isFunction;
  }

  public @Nullable String description() {
    return description;
  }

  /** False for a script without a shebang, of which nothing is known until it runs. */
  public boolean declaresFlags() {
    return flags != null;
  }

  public boolean has(ScriptFlag flag) {
    return flags != null && flags.contains(flag);
  }
}
