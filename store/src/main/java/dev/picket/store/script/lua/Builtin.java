package dev.picket.store.script.lua;

import java.util.List;
import org.luaj.vm2.LuaError;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;
import org.luaj.vm2.lib.VarArgFunction;

/** A function that scripts are given. None of LuaJ's own libraries is loaded. */
final class Builtin extends VarArgFunction {
  interface Body {
    Varargs run(Args args);
  }

  /** The values that the body holds on to. */
  final List<LuaValue> captured;

  private final Supervisor supervisor;
  private final Body body;

  Builtin(Supervisor supervisor, String name, Body body, LuaValue... captured) {
    this.supervisor = supervisor;
    this.name = name;
    this.body = body;
    this.captured = List.of(captured);
  }

  @Override
  public Varargs invoke(Varargs arguments) {
    Frame caller = supervisor.frame();
    supervisor.enterBuiltin(arguments);
    try {
      return body.run(new Args(supervisor, name, arguments));
    } catch (Failure e) {
      throw e;
    } catch (LuaError e) {
      throw supervisor.raise(Values.string(String.valueOf(e.getMessage())));
    } catch (RuntimeException e) {
      throw new Abort(e, "");
    } finally {
      supervisor.unwindTo(caller);
    }
  }
}
