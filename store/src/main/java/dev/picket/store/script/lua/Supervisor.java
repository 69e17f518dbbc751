package dev.picket.store.script.lua;

import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.luaj.vm2.Lua;
import org.luaj.vm2.LuaClosure;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;
import org.luaj.vm2.lib.DebugLib;

/**
 * Sees each instruction before LuaJ runs it. It bounds a script's depth and memory, lets the host
 * end it, and corrects the instructions in which LuaJ departs from Lua 5.1.
 *
 * <p>Allocations are added up by estimate. When they come to the limit, a {@link Census} tells how
 * much of that is still in use.
 */
final class Supervisor extends DebugLib {
  static final int MAX_VALUES = 8000;

  private static final int MAX_DEPTH = 2000;
  private static final int STEPS_PER_POLL = 256;
  private static final int BYTES_PER_STEP = 256;
  private static final int LONG_DIGITS = 18;

  final Coroutines coroutines = new Coroutines(this);
  private final long limitBytes;
  private final Supplier<List<Routine>> lasting;
  private final Frame bottom = Frame.outermost();
  private Frame frame = bottom;
  private @Nullable Host host;
  private long usedBytes;
  private long stepsToPoll;
  private int @Nullable [] patchedCode;
  private int patchedPc;
  private int original;

  /** {@code lasting} gives the functions, whose state outlives a run. */
  Supervisor(long limitBytes, Supplier<List<Routine>> lasting) {
    this.limitBytes = limitBytes;
    this.lasting = lasting;
  }

  void begin(Host host) {
    this.host = host;
    stepsToPoll = STEPS_PER_POLL;
  }

  void end() {
    coroutines.endAll();
    unpatch();
    host = null;
    frame = bottom;
  }

  Host host() {
    return Objects.requireNonNull(host);
  }

  Frame frame() {
    return frame;
  }

  @Override
  public void onCall(LuaClosure closure, Varargs varargs, LuaValue[] stack) {
    push(new Frame(frame, closure, varargs, stack));
  }

  void enterBuiltin(Varargs arguments) {
    step(1);
    push(new Frame(frame, null, arguments, Frame.NO_REGISTERS));
  }

  private void push(Frame callee) {
    int values = callee.arguments.narg();
    if (callee.depth > MAX_DEPTH || values > 2 * MAX_VALUES) {
      throw fail("stack overflow");
    }
    charge((long) values * Census.SLOT_BYTES);
    frame = callee;
  }

  @Override
  public void onReturn() {
    frame = frame.caller == null ? bottom : frame.caller;
  }

  /** Goes back to a frame, whatever an overflow of Java's stack has left undone. */
  void unwindTo(Frame earlier) {
    frame = earlier;
  }

  @Override
  public void onInstruction(int pc, Varargs results, int top) {
    unpatch();
    frame.pc = pc;
    step(1);
    int instruction = frame.instruction();
    switch (Lua.GET_OPCODE(instruction)) {
      case Lua.OP_NEWTABLE -> {
        int items = Lua.GETARG_B(instruction);
        int fields = Lua.GETARG_C(instruction);
        charge(Census.OBJECT_BYTES + 8L * (items + fields));
        supplyResult(instruction, new Table(items, fields));
      }
      case Lua.OP_SETTABLE, Lua.OP_SETTABUP -> {
        checkEntry(
            frame.operand(Lua.GETARG_B(instruction)), frame.operand(Lua.GETARG_C(instruction)));
        charge(Census.ENTRY_BYTES);
      }
      case Lua.OP_SETLIST ->
          charge((long) Census.SLOT_BYTES * (Lua.GETARG_B(instruction) + results.narg()));
      case Lua.OP_CLOSURE ->
          charge(Census.closureBytes(frame.prototype().p[Lua.GETARG_Bx(instruction)]));
      case Lua.OP_CONCAT -> prepareConcatenation(instruction);
      case Lua.OP_ADD, Lua.OP_SUB, Lua.OP_MUL, Lua.OP_DIV, Lua.OP_MOD, Lua.OP_POW ->
          prepareArithmetic(instruction, Lua.GETARG_C(instruction));
      case Lua.OP_UNM -> prepareArithmetic(instruction, Lua.GETARG_B(instruction));
      case Lua.OP_FORPREP -> prepareLoop(Lua.GETARG_A(instruction));
      case Lua.OP_LT, Lua.OP_LE -> prepareComparison(instruction);
      case Lua.OP_TAILCALL -> {
        // A built-in function needs its caller's frame, for the position of its errors.
        if (!(frame.registers[Lua.GETARG_A(instruction)] instanceof LuaClosure)) {
          patch((instruction & Lua.MASK_NOT_OP & Lua.MASK_NOT_C) | Lua.OP_CALL);
        }
      }
      default -> {}
    }
  }

  /**
   * Lua 5.1 calls only a function as {@code __call}. LuaJ would follow a chain or a ring of tables,
   * with no instruction in between at which to stop it.
   */
  void checkEntry(LuaValue key, LuaValue value) {
    if (value.istable() && LuaValue.CALL.raweq(key)) {
      throw fail("'__call' cannot be a table");
    }
  }

  /** The operands are copies, so numbers can be turned into Lua 5.1's text where they stand. */
  private void prepareConcatenation(int instruction) {
    long bytes = Census.OBJECT_BYTES;
    for (int i = Lua.GETARG_B(instruction); i <= Lua.GETARG_C(instruction); i++) {
      if (Values.isStringOrNumber(frame.registers[i])) {
        LuaString part = Values.coerce(frame.registers[i]);
        frame.registers[i] = part;
        bytes += part.m_length;
      }
    }
    requireStringSize(bytes);
    charge(bytes);
  }

  private void prepareArithmetic(int instruction, int lastOperand) {
    LuaValue left = frame.operand(Lua.GETARG_B(instruction));
    LuaValue right = frame.operand(lastOperand);
    // A table may have a metamethod, which gets the string as it is.
    if ((mayBeMisread(left) || mayBeMisread(right)) && !left.istable() && !right.istable()) {
      supplyResult(instruction, calculate(instruction, number(left), number(right)));
    }
  }

  private static LuaValue calculate(int instruction, LuaValue left, LuaValue right) {
    return switch (Lua.GET_OPCODE(instruction)) {
      case Lua.OP_ADD -> left.add(right);
      case Lua.OP_SUB -> left.sub(right);
      case Lua.OP_MUL -> left.mul(right);
      case Lua.OP_DIV -> left.div(right);
      case Lua.OP_MOD -> left.mod(right);
      case Lua.OP_POW -> left.pow(right);
      default -> left.neg();
    };
  }

  /** The start, the limit and the step are copies. */
  private void prepareLoop(int first) {
    for (int i = first; i < first + 3; i++) {
      if (mayBeMisread(frame.registers[i])) {
        frame.registers[i] = number(frame.registers[i]);
      }
    }
  }

  /** LuaJ refuses "inf", takes "-" for 0 and lets long numbers wrap round. Short ones it knows. */
  private static boolean mayBeMisread(LuaValue value) {
    if (!(value instanceof LuaString string)) {
      return false;
    }
    for (int i = 0; i < string.m_length; i++) {
      int c = string.luaByte(i);
      if (i == LONG_DIGITS || ((c < '0' || c > '9') && c != '.')) {
        return true;
      }
    }
    return false;
  }

  private LuaValue number(LuaValue operand) {
    LuaValue number = Values.toNumber(operand);
    if (number.isnil()) {
      throw fail(Diagnosis.of(frame));
    }
    return number;
  }

  /** LuaJ takes bytes as signed. Where that gives the wrong order, the test is turned round. */
  private void prepareComparison(int instruction) {
    if (frame.operand(Lua.GETARG_B(instruction)) instanceof LuaString left
        && frame.operand(Lua.GETARG_C(instruction)) instanceof LuaString right
        && (left.strcmp(right) < 0) != (Values.compare(left, right) < 0)) {
      patch(instruction ^ (1 << Lua.POS_A));
    }
  }

  /** Stores the instruction's result, and leaves LuaJ only to move that onto itself. */
  private void supplyResult(int instruction, LuaValue result) {
    int target = Lua.GETARG_A(instruction);
    frame.registers[target] = result;
    patch(Lua.OP_MOVE | (target << Lua.POS_A) | (target << Lua.POS_B));
  }

  /** Replaces the instruction that LuaJ is about to fetch, for this once. */
  private void patch(int replacement) {
    int[] code = frame.prototype().code;
    patchedCode = code;
    patchedPc = frame.pc;
    original = code[patchedPc];
    code[patchedPc] = replacement;
  }

  private void unpatch() {
    if (patchedCode != null) {
      patchedCode[patchedPc] = original;
      patchedCode = null;
    }
  }

  /** LuaJ calls this when an instruction has failed, which is the chance to say why. */
  @Override
  public String traceback(int level) {
    throw fail(Diagnosis.of(frame));
  }

  /** Counts work, so that the host is heard from however a script spends its time. */
  void step(long steps) {
    stepsToPoll -= steps;
    if (stepsToPoll < 0) {
      stepsToPoll = STEPS_PER_POLL;
      try {
        coroutines.poll(host());
      } catch (RuntimeException e) {
        throw new Abort(e, origin());
      }
    }
  }

  /** Accounts for what the running built-in function is about to allocate. */
  void reserve(long bytes) {
    charge(bytes);
    frame.workingBytes += bytes;
  }

  /** A string is copied a few times as it is built, and Java's arrays end at 2 GB. */
  void requireStringSize(long bytes) {
    if (bytes > Math.min(limitBytes / 4, 1 << 29)) {
      throw outOfMemory();
    }
  }

  void charge(long bytes) {
    step(bytes / BYTES_PER_STEP);
    if (usedBytes + bytes > limitBytes) {
      // Without the margin, a script close to the limit would do nothing but count.
      if (recount() + bytes > limitBytes / 4 * 3) {
        throw outOfMemory();
      }
    }
    usedBytes += bytes;
  }

  long recount() {
    usedBytes = Census.of(frame, coroutines.parked(), lasting.get()) + host().heldBytes();
    step(STEPS_PER_POLL);
    return usedBytes;
  }

  long usedBytes() {
    return usedBytes;
  }

  private Failure outOfMemory() {
    return raise(Values.string("not enough memory"));
  }

  /** An error with the position of the running Lua function, or of the built-in one's caller. */
  Failure fail(String message) {
    return raise(Values.string(position(frame.closure == null ? 1 : 0) + message));
  }

  Failure raise(LuaValue value) {
    return new Failure(value, origin());
  }

  /** As in "user_script:1: ", for the function so many calls up. */
  String position(int level) {
    Frame at = frame;
    for (int i = 0; i < level && at != null; i++) {
      at = at.caller;
    }
    return at == null || at.closure == null
        ? ""
        : Lua.chunkid(at.prototype().source.tojstring()) + ":" + at.line() + ": ";
  }

  private String origin() {
    for (Frame at = frame; at != null; at = at.caller) {
      if (at.closure != null) {
        return Values.text(at.prototype().source) + ":" + at.line();
      }
    }
    return "";
  }
}
