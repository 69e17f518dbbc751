package dev.picket.store.script;

import static dev.picket.resp.server.Flag.ALLOW_BUSY;
import static dev.picket.resp.server.Flag.NOSCRIPT;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Request;
import dev.picket.store.persistence.Libraries;
import dev.picket.store.script.lua.Interpreter;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Scripts and functions, put together. Lua is loaded when it is first needed. */
public final class Scripting {
  /** For a running script and the state of the libraries. The cache may take half as much again. */
  static final long LIMIT_BYTES = Runtime.getRuntime().maxMemory() / 8;

  final Engine engine;
  final ScriptSettings settings;
  final ScriptCache cache = new ScriptCache(this::lua);
  final LoadedLibraries libraries;
  @Nullable ScriptRun running;
  private @Nullable Interpreter lua;

  public Scripting(Engine engine, ScriptSettings settings) {
    this.engine = engine;
    this.settings = settings;
    this.libraries = new LoadedLibraries(this::lua, engine.server().log());
    CommandTable table = engine.server().commands();
    new RunCommands(this).all().forEach(table::add);
    table.add(new ScriptCommand(this).command());
    table.add(new FunctionCommand(this).command());
    engine.info().add("Memory", this::describe);
  }

  public Libraries libraries() {
    return libraries;
  }

  Interpreter lua() {
    if (lua == null) {
      lua = new Interpreter(LIMIT_BYTES, engine.server().log(), libraries::functions);
    }
    return lua;
  }

  private void describe(Map<String, Object> fields) {
    fields.put("number_of_cached_scripts", cache.size());
    fields.put("number_of_functions", libraries.functions().count());
    fields.put("number_of_libraries", libraries.all().size());
  }

  /** A subcommand of SCRIPT or FUNCTION. */
  static Command subcommand(String name, int arity, Action action) {
    return Action.command(name, arity, action).flags(NOSCRIPT).in(Category.SCRIPTING);
  }

  static Command group(String name, String summary, Command... subcommands) {
    Command group = Command.group(name).help("", summary).subcommands(List.of(subcommands));
    Objects.requireNonNull(group.subcommand(Text.bytes("help"))).in(Category.SCRIPTING);
    return group;
  }

  Command killCommand(boolean ofFunctions) {
    Action kill =
        request -> {
          if (running == null) {
            throw new CommandException("NOTBUSY No scripts in execution right now.");
          }
          running.kill(ofFunctions);
          request.reply().ok();
        };
    return subcommand("kill", 2, kill)
        .flags(ALLOW_BUSY)
        .withTips("request_policy:all_shards", "response_policy:one_succeeded")
        .help("", "End the one that is running, unless it has written.");
  }

  static boolean isFlushMode(Request request) {
    return request.size() == 2 || (request.size() == 3 && request.keyword(2).matches("a?sync"));
  }
}
