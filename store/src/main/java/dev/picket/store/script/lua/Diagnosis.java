package dev.picket.store.script.lua;

import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.luaj.vm2.Lua;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Prototype;

/** Says in Lua 5.1's words why an instruction has failed. */
final class Diagnosis {
  private Diagnosis() {}

  static String of(Frame frame) {
    int instruction = frame.instruction();
    int a = Lua.GETARG_A(instruction);
    int b = Lua.GETARG_B(instruction);
    int c = Lua.GETARG_C(instruction);
    return switch (Lua.GET_OPCODE(instruction)) {
      case Lua.OP_GETTABLE, Lua.OP_SELF ->
          frame.operand(b).istable() ? "loop in gettable" : attempt("index", frame, b);
      case Lua.OP_SETTABLE ->
          frame.operand(a).istable() ? badKey(frame.operand(b)) : attempt("index", frame, a);
      case Lua.OP_GETTABUP -> badUpvalue(frame, b, "loop in gettable");
      case Lua.OP_SETTABUP -> badUpvalue(frame, a, badKey(frame.operand(b)));
      case Lua.OP_ADD, Lua.OP_SUB, Lua.OP_MUL, Lua.OP_DIV, Lua.OP_MOD, Lua.OP_POW ->
          attempt("perform arithmetic on", frame, isNumeric(frame.operand(b)) ? c : b);
      case Lua.OP_UNM -> attempt("perform arithmetic on", frame, b);
      case Lua.OP_LEN -> attempt("get length of", frame, b);
      case Lua.OP_CONCAT -> attempt("concatenate", frame, unjoinable(frame, b, c));
      case Lua.OP_LT, Lua.OP_LE -> comparison(frame.operand(b), frame.operand(c));
      case Lua.OP_CALL, Lua.OP_TAILCALL, Lua.OP_TFORCALL -> attempt("call", frame, a);
      case Lua.OP_FORPREP ->
          "'for' "
              + (!isNumeric(frame.operand(a))
                  ? "initial value"
                  : !isNumeric(frame.operand(a + 1)) ? "limit" : "step")
              + " must be a number";
      default -> "invalid operation";
    };
  }

  private static boolean isNumeric(LuaValue value) {
    return !Values.toNumber(value).isnil();
  }

  static String comparison(LuaValue left, LuaValue right) {
    return left.type() == right.type()
        ? "attempt to compare two " + left.typename() + " values"
        : "attempt to compare " + left.typename() + " with " + right.typename();
  }

  static String badKey(LuaValue key) {
    return key.isvalidkey()
        ? "loop in settable"
        : "table index is " + (key.isnil() ? "nil" : "NaN");
  }

  /** Whether the frame is calling a method, whose arguments are counted without the receiver. */
  static boolean callsMethod(Frame frame) {
    String name = name(frame.prototype(), frame.pc, Lua.GETARG_A(frame.instruction()));
    return name != null && name.startsWith("method");
  }

  private static String badUpvalue(Frame frame, int index, String ofTable) {
    LuaValue value = Objects.requireNonNull(frame.closure).upValues[index].getValue();
    return value.istable() ? ofTable : attempt("index", upvalue(frame.prototype(), index), value);
  }

  /** Operands are joined in pairs from the right, and the left of a pair is blamed first. */
  private static int unjoinable(Frame frame, int first, int last) {
    int index = last - 1;
    if (frame.operand(index).isstring() && !frame.operand(last).isstring()) {
      return last;
    }
    while (index > first && frame.operand(index).isstring()) {
      index--;
    }
    return index;
  }

  private static String attempt(String action, Frame frame, int operand) {
    String name = operand > 0xFF ? null : name(frame.prototype(), frame.pc, operand);
    return attempt(action, name, frame.operand(operand));
  }

  private static String attempt(String action, @Nullable String name, LuaValue value) {
    String kind = "a " + value.typename() + " value";
    return "attempt to " + action + " " + (name == null ? kind : name + " (" + kind + ")");
  }

  /** What the source calls the value in a register, as in "local 'a'". */
  private static @Nullable String name(Prototype prototype, int pc, int register) {
    LuaString local = prototype.getlocalname(register + 1, pc);
    if (local != null) {
      return "local '" + Values.text(local) + "'";
    }
    for (int at = pc - 1; at >= 0; at--) {
      int instruction = prototype.code[at];
      int operation = Lua.GET_OPCODE(instruction);
      if (Lua.testAMode(operation) && Lua.GETARG_A(instruction) == register) {
        int b = Lua.GETARG_B(instruction);
        int c = Lua.GETARG_C(instruction);
        return switch (operation) {
          case Lua.OP_MOVE -> b < register ? name(prototype, at, b) : null;
          case Lua.OP_GETUPVAL -> upvalue(prototype, b);
          case Lua.OP_GETTABUP ->
              (upvalue(prototype, b).endsWith("'_ENV'") ? "global" : "field") + key(prototype, c);
          case Lua.OP_GETTABLE -> "field" + key(prototype, c);
          case Lua.OP_SELF -> "method" + key(prototype, c);
          default -> null;
        };
      }
    }
    return null;
  }

  private static String upvalue(Prototype prototype, int index) {
    return "upvalue '" + Values.text(prototype.upvalues[index].name) + "'";
  }

  private static String key(Prototype prototype, int operand) {
    return operand > 0xFF && prototype.k[operand & 0xFF] instanceof LuaString name
        ? " '" + Values.text(name) + "'"
        : " '?'";
  }
}
