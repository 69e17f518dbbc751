package dev.picket.store.script.lua;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.log.Log;
import dev.picket.resp.server.CommandException;
import java.util.List;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.luaj.vm2.LuaClosure;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;

/**
 * Lua 5.1 as Redis offers it, on LuaJ's compiler and virtual machine. Scripts reach only what is
 * put in their globals here. Making one is what loads LuaJ. It belongs to the loop.
 */
public final class Interpreter {
  public static final String INVALID_NAME =
      "Library names can only contain letters, numbers, or underscores(_) and must be at least one character long";

  private final Supervisor supervisor;
  private final Chunks chunks;
  private final RedisLibrary redis;
  private final FixedTable scriptGlobals;
  private final FixedTable functionGlobals;
  private @Nullable Registrar registrar;

  /**
   * Sets up the globals.
   *
   * @param limitBytes for a running script and the state of all libraries together
   * @param loaded gives the functions of all libraries
   */
  @SuppressWarnings("StaticAssignmentInConstructor") // LuaJ has one metatable for all strings.
  public Interpreter(long limitBytes, Log log, Supplier<Stream<Routine>> loaded) {
    supervisor =
        new Supervisor(
            limitBytes,
            () ->
                Stream.concat(
                        loaded.get(),
                        registrar == null ? Stream.empty() : registrar.functions().stream())
                    .toList());
    chunks = new Chunks(supervisor, limitBytes);
    redis = new RedisLibrary(supervisor, log);
    FixedTable strings = StringLibrary.create(supervisor);
    LuaString.s_metatable = new FixedTable(supervisor).put("__index", strings);
    scriptGlobals = globals(strings, redis.forScripts());
    functionGlobals = globals(strings, redis.forFunctions());
  }

  private FixedTable globals(FixedTable strings, FixedTable redisTable) {
    FixedTable globals = new FixedTable(supervisor).strict();
    BaseLibrary.addTo(globals, supervisor, chunks);
    return globals
        .put("redis", redisTable)
        .put("string", strings)
        .put("table", TableLibrary.create(supervisor))
        .put("math", new MathLibrary().create(supervisor))
        .put("coroutine", supervisor.coroutines.library())
        .put("bit", BitLibrary.create(supervisor))
        .put("struct", StructLibrary.create(supervisor))
        .put("cjson", new Json().create(supervisor))
        .put("cmsgpack", MessagePack.create(supervisor));
  }

  public static boolean isValidName(String name) {
    return name.matches("\\w+");
  }

  /** About how much memory the compiled form of a source takes. */
  public static long footprint(byte[] source) {
    return Chunks.footprint(source.length);
  }

  /** Compiles a script. Its flags are null if it has no shebang. */
  public Routine compile(String sha, byte[] body, @Nullable Set<ScriptFlag> flags) {
    LuaClosure code =
        compile(body, "@user_script", scriptGlobals, "ERR Error compiling script (new function): ");
    return new Routine(sha, code, false, null, flags);
  }

  private LuaClosure compile(byte[] body, String chunk, LuaValue globals, String errorPrefix) {
    try {
      return chunks.bind(chunks.compile(body, chunk), globals);
    } catch (CommandException e) {
      throw new CommandException(errorPrefix + e.getMessage());
    }
  }

  /** Runs a library's code, which can do little but register functions, and returns those. */
  public List<Routine> load(byte[] body) {
    Registrar current = new Registrar(redis);
    FixedTable loadGlobals =
        new FixedTable(supervisor)
            .put(
                "redis", redis.forLoading().define("register_function", current::register).strict())
            .strict();
    LuaClosure code =
        compile(body, "@user_function", loadGlobals, "ERR Error compiling function: ");
    registrar = current;
    try {
      supervise(
          new LoadingHost(),
          code::call,
          (error, origin) -> "ERR Error registering functions: " + error);
    } finally {
      current.close();
      registrar = null;
    }
    code.upValues[0].setValue(functionGlobals);
    return current.functions();
  }

  /** Writes the reply, or throws a CommandException. */
  public void run(
      Routine routine, List<byte[]> keys, List<byte[]> arguments, Host host, RespWriter out) {
    redis.resp3 = false;
    supervise(
        host,
        () -> {
          LuaValue result = invoke(routine, list(keys), list(arguments));
          new ReplyWriter(supervisor, out, redis.resp3).write(result, 0);
        },
        (error, origin) ->
            origin.isEmpty()
                ? error
                : error + " script: " + routine.name() + ", on " + origin + ".");
  }

  private LuaValue invoke(Routine routine, LuaTable keys, LuaTable arguments) {
    if (routine.isFunction()) {
      return routine.code.call(keys, arguments);
    }
    scriptGlobals.put("KEYS", keys).put("ARGV", arguments);
    try {
      // A fresh closure, since LuaJ lets a script assign to _ENV.
      return chunks.bind(routine.code.checkclosure().p, scriptGlobals).call();
    } finally {
      scriptGlobals.put("KEYS", LuaValue.FALSE).put("ARGV", LuaValue.FALSE);
    }
  }

  private LuaTable list(List<byte[]> words) {
    LuaTable table = new Table(words.size(), 0);
    for (int i = 0; i < words.size(); i++) {
      supervisor.charge((long) Census.ENTRY_BYTES + words.get(i).length);
      table.rawset(i + 1, LuaString.valueUsing(words.get(i)));
    }
    return table;
  }

  /** {@code wording} makes the reply from an error and the place where it arose. */
  private void supervise(Host host, Runnable work, BinaryOperator<String> wording) {
    supervisor.begin(host);
    try {
      work.run();
    } catch (Failure e) {
      throw new CommandException(wording.apply(describe(e.value), e.origin));
    } catch (Abort e) {
      throw e.reason instanceof CommandException reason
          ? new CommandException(wording.apply(reason.getMessage(), e.origin))
          : e.reason;
    } catch (StackOverflowError e) {
      throw new CommandException(wording.apply("ERR stack overflow", ""));
    } finally {
      supervisor.end();
    }
  }

  private static String describe(LuaValue error) {
    if (!error.istable()) {
      return Values.serverText("ERR " + BaseLibrary.describe(error));
    }
    LuaValue text = error.rawget("err");
    return text.isstring() ? Values.serverText(Values.text(text)) : "ERR unknown error";
  }
}
