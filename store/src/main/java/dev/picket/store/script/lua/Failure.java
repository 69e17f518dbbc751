package dev.picket.store.script.lua;

import org.luaj.vm2.LuaError;
import org.luaj.vm2.LuaValue;

/** A Lua error, which pcall can catch. */
final class Failure extends LuaError {
  private static final long serialVersionUID = 1L;

  final transient LuaValue value;

  /** The chunk and line that were running, as in "@user_script:1". */
  final String origin;

  Failure(LuaValue value, String origin) {
    super("");
    this.value = value;
    this.origin = origin;
    // LuaJ leaves an error alone once it has one.
    this.traceback = "";
  }

  @Override
  public synchronized Throwable fillInStackTrace() {
    return this;
  }
}
