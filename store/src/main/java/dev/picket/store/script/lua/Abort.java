package dev.picket.store.script.lua;

/** Ends a script for good. It is an Error since LuaJ turns every Exception into a Lua error. */
final class Abort extends Error {
  private static final long serialVersionUID = 1L;

  final RuntimeException reason;
  final String origin;

  Abort(RuntimeException reason, String origin) {
    super(null, null, false, false);
    this.reason = reason;
    this.origin = origin;
  }
}
