package dev.picket.store.script.lua;

import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** The arguments of a built-in function, counted from 1 and checked as Lua 5.1 checks them. */
final class Args {
  final Supervisor supervisor;
  final Varargs all;
  private final String function;

  Args(Supervisor supervisor, String function, Varargs all) {
    this.supervisor = supervisor;
    this.function = function;
    this.all = all;
  }

  int count() {
    return all.narg();
  }

  /** Nil if it is missing. */
  LuaValue get(int index) {
    return all.arg(index);
  }

  LuaValue any(int index) {
    check(index <= count(), index, "value expected");
    return get(index);
  }

  LuaString string(int index) {
    return Values.coerce(expect(Values.isStringOrNumber(get(index)), index, "string"));
  }

  String text(int index) {
    return Values.text(string(index));
  }

  double number(int index) {
    LuaValue number = Values.toNumber(get(index));
    expect(!number.isnil(), index, "number");
    return number.todouble();
  }

  int integer(int index) {
    return (int) number(index);
  }

  int integer(int index, int otherwise) {
    return get(index).isnil() ? otherwise : integer(index);
  }

  LuaTable table(int index) {
    return (LuaTable) expect(get(index).istable(), index, "table");
  }

  /** A table that is about to be changed. */
  LuaTable writableTable(int index) {
    if (get(index) instanceof FixedTable) {
      throw supervisor.raise(Values.string(FixedTable.REFUSAL));
    }
    return table(index);
  }

  LuaValue function(int index) {
    return expect(get(index).isfunction(), index, "function");
  }

  LuaValue expect(boolean holds, int index, String type) {
    if (!holds) {
      throw bad(
          index, type + " expected, got " + (index > count() ? "no value" : get(index).typename()));
    }
    return get(index);
  }

  void check(boolean holds, int index, String problem) {
    if (!holds) {
      throw bad(index, problem);
    }
  }

  Failure bad(int index, String problem) {
    Frame caller = supervisor.frame().caller;
    boolean fromLua = caller != null && caller.closure != null;
    int shown = caller != null && fromLua && Diagnosis.callsMethod(caller) ? index - 1 : index;
    return error(
        "bad argument #" + shown + " to '" + (fromLua ? function : "?") + "' (" + problem + ")");
  }

  Failure error(String message) {
    return supervisor.fail(message);
  }

  /** A new string, accounted for. */
  LuaString result(CharSequence text) {
    supervisor.reserve(Census.ENTRY_BYTES + (long) text.length());
    return Values.string(text);
  }

  /** A new table, accounted for. */
  LuaTable newTable() {
    supervisor.reserve(Census.OBJECT_BYTES);
    return new Table();
  }

  void put(LuaTable table, LuaValue key, LuaValue value) {
    if (!key.isvalidkey()) {
      throw supervisor.raise(Values.string(Diagnosis.badKey(key)));
    }
    supervisor.checkEntry(key, value);
    supervisor.reserve(Census.ENTRY_BYTES);
    table.rawset(key, value);
  }

  Rope newRope() {
    return new Rope(supervisor);
  }
}
