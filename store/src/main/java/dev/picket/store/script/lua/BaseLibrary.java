package dev.picket.store.script.lua;

import static org.luaj.vm2.LuaValue.FALSE;
import static org.luaj.vm2.LuaValue.NIL;
import static org.luaj.vm2.LuaValue.NONE;
import static org.luaj.vm2.LuaValue.TRUE;
import static org.luaj.vm2.LuaValue.varargsOf;

import dev.picket.resp.server.CommandException;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Locale;
import java.util.function.UnaryOperator;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** The global functions of Lua 5.1 that Redis offers. */
final class BaseLibrary {
  private static final LuaString METATABLE = LuaValue.valueOf("__metatable");

  private BaseLibrary() {}

  static void addTo(FixedTable globals, Supervisor supervisor, Chunks chunks) {
    LuaValue next = new Builtin(supervisor, "next", args -> args.table(1).next(args.get(2)));
    LuaValue nextIndex =
        new Builtin(
            supervisor, "ipairs", args -> args.table(1).inext(LuaValue.valueOf(args.integer(2))));
    globals
        .put("_G", globals)
        .put("_VERSION", LuaValue.valueOf("Lua 5.1"))
        .put("next", next)
        .define("pairs", args -> varargsOf(next, args.table(1), NIL))
        .define("ipairs", args -> varargsOf(nextIndex, args.table(1), LuaValue.valueOf(0)))
        .define("type", args -> LuaValue.valueOf(args.any(1).typename()))
        .define("tostring", BaseLibrary::toText)
        .define("tonumber", BaseLibrary::toNumber)
        .define("select", BaseLibrary::select)
        .define("unpack", BaseLibrary::unpack)
        .define("rawequal", args -> LuaValue.valueOf(args.any(1).raweq(args.any(2))))
        .define("rawget", args -> args.table(1).rawget(args.any(2)))
        .define("rawset", BaseLibrary::rawSet)
        .define("getmetatable", BaseLibrary::getMetatable)
        .define("setmetatable", BaseLibrary::setMetatable)
        .define("assert", BaseLibrary::assertTrue)
        .define("error", BaseLibrary::error)
        .define(
            "pcall",
            args -> protect(args, args.any(1), args.all.subargs(2), BaseLibrary::errorText))
        .define("xpcall", BaseLibrary::xpcall)
        .define("loadstring", args -> load(args, args.string(1), chunks, globals))
        .define("load", args -> load(args, gather(args), chunks, globals))
        .define("gcinfo", args -> LuaValue.valueOf((int) (supervisor.usedBytes() / 1024)))
        .define("collectgarbage", BaseLibrary::collectGarbage);
  }

  private static Varargs toText(Args args) {
    LuaValue value = args.any(1);
    LuaValue custom = value.metatag(LuaValue.TOSTRING);
    return custom.isnil() ? args.result(describe(value)) : custom.call(value);
  }

  static String describe(LuaValue value) {
    return switch (value.type()) {
      case LuaValue.TSTRING, LuaValue.TNUMBER -> Values.text(value);
      case LuaValue.TNIL, LuaValue.TBOOLEAN -> value.tojstring();
      case LuaValue.TUSERDATA -> "userdata: (nil)";
      default ->
          String.format(
              Locale.ROOT, "%s: 0x%08x", value.typename(), System.identityHashCode(value));
    };
  }

  private static Varargs toNumber(Args args) {
    int base = args.integer(2, 10);
    if (base == 10) {
      return Values.toNumber(args.any(1));
    }
    String digits = args.text(1).strip();
    args.check(base >= 2 && base <= 36, 2, "base out of range");
    if (base == 16) {
      digits = digits.replaceFirst("^0[xX]", "");
    }
    try {
      return digits.length() > 1024
          ? NIL
          : LuaValue.valueOf(Math.min(0x1p64, new BigInteger(digits, base).doubleValue()));
    } catch (NumberFormatException e) {
      return NIL;
    }
  }

  private static Varargs select(Args args) {
    if (args.get(1) instanceof LuaString word && word.m_length > 0 && word.luaByte(0) == '#') {
      return LuaValue.valueOf(args.count() - 1);
    }
    int index = args.integer(1);
    index = index < 0 ? args.count() + index : Math.min(index, args.count());
    args.check(index >= 1, 1, "index out of range");
    return args.all.subargs(index + 1);
  }

  private static Varargs unpack(Args args) {
    LuaTable table = args.table(1);
    int first = args.integer(2, 1);
    long count = (long) args.integer(3, table.rawlen()) - first + 1;
    if (count + args.count() > Supervisor.MAX_VALUES) {
      throw args.error("too many results to unpack");
    }
    LuaValue[] values = new LuaValue[(int) Math.max(0, count)];
    Arrays.setAll(values, i -> table.rawget(first + i));
    return varargsOf(values);
  }

  private static Varargs rawSet(Args args) {
    args.put(args.writableTable(1), args.any(2), args.any(3));
    return args.get(1);
  }

  private static Varargs getMetatable(Args args) {
    LuaValue metatable = args.any(1).getmetatable();
    return metatable == null ? NIL : metatable.rawget(METATABLE).optvalue(metatable);
  }

  private static Varargs setMetatable(Args args) {
    LuaTable table = args.writableTable(1);
    args.check(
        args.count() > 1 && (args.get(2).isnil() || args.get(2).istable()),
        2,
        "nil or table expected");
    if (!table.metatag(METATABLE).isnil()) {
      throw args.error("cannot change a protected metatable");
    }
    return table.setmetatable(args.get(2).isnil() ? null : args.get(2));
  }

  private static Varargs assertTrue(Args args) {
    if (!args.any(1).toboolean()) {
      throw args.error(args.get(2).isnil() ? "assertion failed!" : args.text(2));
    }
    return args.all;
  }

  private static Varargs error(Args args) {
    int level = args.integer(2, 1);
    throw args.supervisor.raise(
        Values.isStringOrNumber(args.get(1)) && level > 0
            ? args.result(args.supervisor.position(level) + args.text(1))
            : args.get(1));
  }

  /** Redis's pcall gives the text of an error table, as scripts written before 7.0 expect. */
  private static LuaValue errorText(LuaValue error) {
    return error.istable() && error.rawget("err").isstring() ? error.rawget("err") : error;
  }

  private static Varargs xpcall(Args args) {
    LuaValue handler = args.any(2);
    return protect(
        args,
        args.get(1),
        NONE,
        error ->
            protect(args, handler, error, again -> LuaValue.valueOf("error in error handling"))
                .arg(2));
  }

  /** An {@link Abort} passes through. */
  private static Varargs protect(
      Args args, LuaValue function, Varargs arguments, UnaryOperator<LuaValue> handler) {
    Frame frame = args.supervisor.frame();
    LuaValue error;
    try {
      if (function.isfunction() || !function.metatag(LuaValue.CALL).isnil()) {
        return varargsOf(TRUE, function.invoke(arguments));
      }
      error = LuaValue.valueOf("attempt to call a " + function.typename() + " value");
    } catch (Failure e) {
      error = e.value;
    } catch (StackOverflowError e) {
      error = LuaValue.valueOf("stack overflow");
    }
    args.supervisor.unwindTo(frame);
    return varargsOf(FALSE, handler.apply(error));
  }

  private static LuaString gather(Args args) {
    LuaValue reader = args.function(1);
    Rope source = args.newRope();
    for (LuaValue part = reader.call();
        part instanceof LuaString piece && piece.m_length > 0;
        part = reader.call()) {
      source.add(Values.text(piece));
    }
    return source.finish();
  }

  private static Varargs load(Args args, LuaString source, Chunks chunks, FixedTable globals) {
    String name = Values.text(args.get(2).isnil() ? source : args.string(2));
    args.supervisor.reserve(Chunks.footprint(source.m_length));
    try {
      String firstLine = name.lines().findFirst().orElse("");
      return chunks.bind(
          chunks.compile(
              Values.bytes(source), firstLine.substring(0, Math.min(firstLine.length(), 80))),
          globals);
    } catch (CommandException e) {
      return varargsOf(NIL, args.result(e.getMessage()));
    }
  }

  private static Varargs collectGarbage(Args args) {
    String option = args.get(1).isnil() ? "collect" : args.text(1);
    return switch (option) {
      case "count" -> LuaValue.valueOf(args.supervisor.recount() / 1024.0);
      case "step" -> TRUE;
      case "collect", "stop", "restart" -> LuaValue.valueOf(0);
      case "setpause", "setstepmul" -> LuaValue.valueOf(200);
      default -> throw args.bad(1, "invalid option '" + option + "'");
    };
  }
}
