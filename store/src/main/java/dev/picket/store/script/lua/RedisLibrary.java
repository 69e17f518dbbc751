package dev.picket.store.script.lua;

import static org.luaj.vm2.LuaValue.NONE;

import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import dev.picket.store.config.RedisVersion;
import java.util.List;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** The table {@code redis}. */
final class RedisLibrary {
  private static final List<Level> LEVELS =
      List.of(Level.DEBUG, Level.VERBOSE, Level.NOTICE, Level.WARNING);
  private static final int TO_AOF = 1;
  private static final int TO_REPLICAS = 2;
  private static final int DOUBLE_DIGITS = 17;
  private static final int MAX_LOGGED_BYTES = 1024;

  private final Supervisor supervisor;
  private final Log log;

  /** The protocol in which the running script sees replies. */
  boolean resp3;

  RedisLibrary(Supervisor supervisor, Log log) {
    this.supervisor = supervisor;
    this.log = log;
  }

  /** What a library may use as it is being loaded. */
  FixedTable forLoading() {
    FixedTable redis =
        new FixedTable(supervisor)
            .put("REDIS_VERSION", LuaValue.valueOf(RedisVersion.TEXT))
            .put("REDIS_VERSION_NUM", LuaValue.valueOf(RedisVersion.NUMBER))
            .define("log", this::log);
    LEVELS.forEach(
        level -> redis.put("LOG_" + level.name(), LuaValue.valueOf(LEVELS.indexOf(level))));
    return redis;
  }

  FixedTable forFunctions() {
    return forLoading()
        .put("REPL_NONE", LuaValue.valueOf(0))
        .put("REPL_AOF", LuaValue.valueOf(TO_AOF))
        .put("REPL_SLAVE", LuaValue.valueOf(TO_REPLICAS))
        .put("REPL_REPLICA", LuaValue.valueOf(TO_REPLICAS))
        .put("REPL_ALL", LuaValue.valueOf(TO_AOF | TO_REPLICAS))
        .define("call", args -> call(args, true))
        .define("pcall", args -> call(args, false))
        .define("error_reply", RedisLibrary::errorReply)
        .define(
            "status_reply", args -> hasOneString(args) ? Values.wrap("ok", args.get(1)) : misuse())
        .define("sha1hex", this::sha1)
        .define("setresp", this::setProtocol)
        .define("set_repl", this::setPropagation)
        .define("acl_check_cmd", this::checkPermission);
  }

  FixedTable forScripts() {
    return forFunctions()
        .define("replicate_commands", args -> LuaValue.TRUE)
        .define("breakpoint", args -> LuaValue.FALSE)
        .define("debug", args -> NONE);
  }

  private Varargs call(Args args, boolean raises) {
    try {
      byte[][] words = words(args);
      byte[] reply = supervisor.coroutines.onLoop(() -> supervisor.host().call(words, resp3));
      return new ReplyReader(args, reply).read();
    } catch (CommandException e) {
      LuaValue error = Values.wrap("err", args.result(Values.text(Text.bytes(e.getMessage()))));
      if (raises) {
        throw supervisor.raise(error);
      }
      return error;
    }
  }

  private byte[][] words(Args args) {
    if (args.count() == 0) {
      throw new CommandException(
          "ERR Please specify at least one argument for this redis lib call");
    }
    byte[][] words = new byte[args.count()][];
    for (int i = 0; i < words.length; i++) {
      LuaValue word = args.get(i + 1);
      if (word instanceof LuaString string) {
        supervisor.reserve((long) Census.ENTRY_BYTES + string.m_length);
        words[i] = Values.bytes(string);
      } else if (Values.isNumber(word)) {
        supervisor.reserve(Census.OBJECT_BYTES);
        words[i] = Values.bytes(Numbers.general(word.todouble(), DOUBLE_DIGITS, false));
      } else {
        throw new CommandException(
            "ERR Lua redis lib command arguments must be strings or integers");
      }
    }
    return words;
  }

  private Varargs checkPermission(Args args) {
    try {
      return LuaValue.valueOf(supervisor.host().permits(words(args)));
    } catch (CommandException e) {
      throw supervisor.raise(Values.wrap("err", Values.string(e.getMessage())));
    }
  }

  private static boolean hasOneString(Args args) {
    return args.count() == 1 && args.get(1) instanceof LuaString;
  }

  private static LuaValue misuse() {
    return Values.wrap("err", LuaValue.valueOf("ERR wrong number or type of arguments"));
  }

  private static Varargs errorReply(Args args) {
    if (!hasOneString(args)) {
      return misuse();
    }
    String text = args.text(1).replaceFirst("^-", "").replaceFirst("(?<![\r\n])[\r\n]++\\z", "");
    return Values.wrap("err", args.result(text.contains(" ") ? text : "ERR " + text));
  }

  private Varargs sha1(Args args) {
    require(args.count() == 1, "wrong number of arguments");
    byte[] bytes =
        Values.isStringOrNumber(args.get(1)) ? Values.bytes(args.string(1)) : new byte[0];
    supervisor.reserve(bytes.length);
    return args.result(Sha1.hex(bytes));
  }

  private Varargs setProtocol(Args args) {
    require(args.count() == 1, "redis.setresp() requires one argument.");
    int version = Values.toNumber(args.get(1)).toint();
    require(version == 2 || version == 3, "RESP version must be 2 or 3.");
    resp3 = version == 3;
    return NONE;
  }

  private Varargs setPropagation(Args args) {
    require(args.count() == 1, "redis.set_repl() requires two arguments.");
    int targets = Values.toNumber(args.get(1)).toint();
    require(
        (targets & ~(TO_AOF | TO_REPLICAS)) == 0,
        "Invalid replication flags. Use REPL_AOF, REPL_REPLICA, REPL_ALL or REPL_NONE.");
    supervisor.host().propagate((targets & TO_AOF) != 0, (targets & TO_REPLICAS) != 0);
    return NONE;
  }

  private Varargs log(Args args) {
    require(args.count() >= 2, "redis.log() requires two arguments or more.");
    require(args.get(1).isnumber(), "First argument must be a number (log level).");
    int level = args.get(1).toint();
    require(level >= 0 && level < LEVELS.size(), "Invalid debug level.");
    Rope text = args.newRope();
    for (int i = 2; i <= args.count(); i++) {
      if (Values.isStringOrNumber(args.get(i))) {
        text.add(i > 2 ? " " : "").add(args.text(i));
      }
    }
    log.write(
        LEVELS.get(level),
        Text.printable(Text.prefix(Values.bytes(text.finish()), MAX_LOGGED_BYTES)));
    return NONE;
  }

  void require(boolean holds, String otherwise) {
    if (!holds) {
      throw supervisor.raise(Values.wrap("err", Values.string("ERR " + otherwise)));
    }
  }
}
