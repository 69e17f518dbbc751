package dev.picket.store.script.lua;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.luaj.vm2.LuaClosure;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Prototype;
import org.luaj.vm2.Varargs;

/** A call in progress. That of a built-in function has no closure and no registers. */
final class Frame {
  static final LuaValue[] NO_REGISTERS = {};

  final @Nullable Frame caller;
  final @Nullable LuaClosure closure;
  final Varargs arguments;
  final LuaValue[] registers;
  final int depth;
  int pc;

  /** What a built-in function has made so far, which no Lua value leads to yet. */
  long workingBytes;

  Frame(
      @Nullable Frame caller,
      @Nullable LuaClosure closure,
      Varargs arguments,
      LuaValue[] registers) {
    this.caller = caller;
    this.closure = closure;
    this.arguments = arguments;
    this.registers = registers;
    this.depth = caller == null ? 0 : caller.depth + 1;
  }

  /** What a script or a coroutine is called from. */
  static Frame outermost() {
    return new Frame(null, null, LuaValue.NONE, NO_REGISTERS);
  }

  Prototype prototype() {
    return Objects.requireNonNull(closure).p;
  }

  int instruction() {
    return prototype().code[pc];
  }

  /** A register or a constant, as an instruction numbers them. */
  LuaValue operand(int index) {
    return index > 0xFF ? prototype().k[index & 0xFF] : registers[index];
  }

  int line() {
    return prototype().lineinfo[pc];
  }
}
