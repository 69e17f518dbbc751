package dev.picket.store.script.lua;

import dev.picket.resp.text.Text;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** {@code redis.register_function}, for the loading of one library. */
final class Registrar {
  private final RedisLibrary redis;
  private final Map<String, Routine> functions = new LinkedHashMap<>();
  private boolean closed;

  Registrar(RedisLibrary redis) {
    this.redis = redis;
  }

  List<Routine> functions() {
    return List.copyOf(functions.values());
  }

  void close() {
    closed = true;
  }

  Varargs register(Args args) {
    redis.require(!closed, "redis.register_function can only be called on FUNCTION LOAD command");
    redis.require(
        args.count() == 1 || args.count() == 2,
        "wrong number of arguments to redis.register_function");
    if (args.count() == 1) {
      registerNamed(args, args.get(1));
    } else {
      redis.require(
          args.get(1).isstring(), "first argument to redis.register_function must be a string");
      redis.require(
          args.get(2).isfunction(),
          "second argument to redis.register_function must be a function");
      add(args, args.text(1), args.get(2), null, Set.of());
    }
    return LuaValue.NONE;
  }

  private void registerNamed(Args args, LuaValue table) {
    redis.require(
        table.istable(),
        "calling redis.register_function with a single argument is only applicable to Lua table (representing named arguments).");
    Map<String, LuaValue> named = new HashMap<>();
    Set<ScriptFlag> flags = EnumSet.noneOf(ScriptFlag.class);
    Values.forEach(
        table,
        (key, value) -> {
          redis.require(
              key.isstring(),
              "named argument key given to redis.register_function is not a string");
          String name = Text.lower(Values.text(key));
          String given = name + " argument given to redis.register_function must be a ";
          switch (name) {
            case "function_name", "description" ->
                redis.require(value.isstring(), given + "string");
            case "callback" -> redis.require(value.isfunction(), given + "function");
            case "flags" -> readFlags(value, flags);
            default -> redis.require(false, "unknown argument given to redis.register_function");
          }
          named.put(name, value);
        });
    LuaValue name = named.getOrDefault("function_name", LuaValue.NIL);
    LuaValue callback = named.getOrDefault("callback", LuaValue.NIL);
    LuaValue description = named.get("description");
    redis.require(!name.isnil(), "redis.register_function must get a function name argument");
    redis.require(!callback.isnil(), "redis.register_function must get a callback argument");
    add(
        args,
        Values.text(name),
        callback,
        description == null ? null : Values.serverText(Values.text(description)),
        flags);
  }

  private void readFlags(LuaValue list, Set<ScriptFlag> flags) {
    redis.require(
        list.istable(),
        "flags argument to redis.register_function must be a table representing function flags");
    for (int i = 1; !list.rawget(i).isnil(); i++) {
      LuaValue label = list.rawget(i);
      Optional<ScriptFlag> flag =
          label.isstring() ? ScriptFlag.labelled(Text.lower(Values.text(label))) : Optional.empty();
      redis.require(flag.isPresent(), "unknown flag given");
      flags.add(flag.orElseThrow());
    }
  }

  private void add(
      Args args,
      String name,
      LuaValue callback,
      @Nullable String description,
      Set<ScriptFlag> flags) {
    redis.require(Interpreter.isValidName(name), Interpreter.INVALID_NAME);
    redis.require(!functions.containsKey(name), "Function already exists in the library");
    args.supervisor.charge(Census.footprint(name, description));
    functions.put(name, new Routine(name, callback, true, description, flags));
  }
}
