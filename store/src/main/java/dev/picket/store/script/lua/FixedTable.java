package dev.picket.store.script.lua;

import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;

/** A table that scripts can only read, as the globals and the libraries are. */
final class FixedTable extends LuaTable {
  static final String REFUSAL = "Attempt to modify a readonly table";

  private final Supervisor supervisor;

  FixedTable(Supervisor supervisor) {
    this.supervisor = supervisor;
  }

  FixedTable put(String name, LuaValue value) {
    super.rawset(valueOf(name), value);
    return this;
  }

  FixedTable define(String name, Builtin.Body body) {
    return put(name, new Builtin(supervisor, name, body));
  }

  /** Makes it an error to read what the table lacks. */
  FixedTable strict() {
    setmetatable(
        new FixedTable(supervisor)
            .define(
                "__index",
                args -> {
                  throw args.error(
                      "Script attempted to access nonexistent global variable '"
                          + args.text(2)
                          + "'");
                }));
    return this;
  }

  @Override
  public void set(LuaValue key, LuaValue value) {
    throw supervisor.fail(REFUSAL);
  }

  @Override
  public void rawset(int key, LuaValue value) {
    throw supervisor.fail(REFUSAL);
  }

  @Override
  public void rawset(LuaValue key, LuaValue value) {
    throw supervisor.fail(REFUSAL);
  }
}
