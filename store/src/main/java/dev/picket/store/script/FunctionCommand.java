package dev.picket.store.script;

import static dev.picket.store.script.Scripting.subcommand;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.text.Glob;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;
import dev.picket.store.rdb.Payload;
import dev.picket.store.script.LoadedLibraries.Library;
import dev.picket.store.script.LoadedLibraries.Policy;
import dev.picket.store.script.lua.Routine;
import dev.picket.store.script.lua.ScriptFlag;
import java.util.Arrays;
import java.util.List;

/** FUNCTION. */
final class FunctionCommand {
  private static final String ENGINE = "LUA";

  private final Scripting scripting;
  private final LoadedLibraries libraries;

  FunctionCommand(Scripting scripting) {
    this.scripting = scripting;
    this.libraries = scripting.libraries;
  }

  Command command() {
    return Scripting.group(
        "function",
        "Manage the libraries of functions.",
        write("load", -3, this::load)
            .flags(Flag.DENYOOM)
            .help("[REPLACE] <code>", "Add a library, and give its name."),
        write("delete", 3, this::delete).help("<library>", "Remove a library."),
        write("flush", -2, this::flush).help("[SYNC|ASYNC]", "Remove all libraries."),
        write("restore", -3, this::restore)
            .flags(Flag.DENYOOM)
            .help("<payload> [APPEND|REPLACE|FLUSH]", "Add the libraries that DUMP gave."),
        subcommand(
                "dump",
                2,
                request -> request.reply().bulk(Payload.ofLibraries(libraries.sources())))
            .help("", "Give all libraries as one payload."),
        subcommand("list", -2, this::list)
            .withTips("nondeterministic_output_order")
            .help("[LIBRARYNAME <pattern>] [WITHCODE]", "Describe the libraries."),
        subcommand("stats", 2, this::stats)
            .flags(Flag.ALLOW_BUSY)
            .withTips(
                "nondeterministic_output", "request_policy:all_shards", "response_policy:special")
            .help("", "Describe the running function, and count the others."),
        scripting.killCommand(true));
  }

  private static Command write(String name, int arity, Action action) {
    Action counted =
        request -> {
          action.run(request);
          request.engine().noteChange();
        };
    return subcommand(name, arity, counted)
        .flags(Flag.WRITE)
        .withTips("request_policy:all_shards", "response_policy:all_succeeded");
  }

  /** What the master or the AOF has accepted is not refused for its size. */
  private static long limitBytes(Request request) {
    return request.call() == null ? Long.MAX_VALUE : Scripting.LIMIT_BYTES;
  }

  private void load(Request request) {
    int last = request.size() - 1;
    for (int i = 2; i < last; i++) {
      if (!request.keyword(i).equals("replace")) {
        throw new CommandException("ERR Unknown option given: " + request.text(i));
      }
    }
    libraries.add(
        List.of(request.arg(last)), last > 2 ? Policy.REPLACE : Policy.APPEND, limitBytes(request));
    request.reply().bulk(Shebang.libraryName(request.arg(last)));
  }

  private void delete(Request request) {
    if (!libraries.remove(request.text(2))) {
      throw new CommandException("ERR Library not found");
    }
    request.reply().ok();
  }

  private void flush(Request request) {
    requireAtMost(3, request);
    if (!Scripting.isFlushMode(request)) {
      throw new CommandException("ERR FUNCTION FLUSH only supports SYNC|ASYNC option");
    }
    libraries.replaceAll(List.of());
    request.reply().ok();
  }

  private void restore(Request request) {
    requireAtMost(4, request);
    Policy policy =
        switch (request.size() == 3 ? "append" : request.keyword(3)) {
          case "append" -> Policy.APPEND;
          case "replace" -> Policy.REPLACE;
          case "flush" -> Policy.FLUSH;
          default ->
              throw new CommandException(
                  "ERR Wrong restore policy given, value should be either FLUSH, APPEND or REPLACE.");
        };
    List<byte[]> sources = Payload.parseLibraries(request.arg(2), Scripting.LIMIT_BYTES);
    try {
      libraries.add(sources, policy, limitBytes(request));
    } catch (CommandException e) {
      // Redis quotes the name for LOAD only.
      throw new CommandException(e.getMessage().replaceFirst("^(ERR Library )'(\\w+)'", "$1$2"));
    }
    // The payload as it came may be of a version that a Redis 7.0 replica refuses.
    request.propagateAs(
        "FUNCTION", Text.bytes("RESTORE"), Payload.ofLibraries(sources), Text.bytes(policy.name()));
    request.reply().ok();
  }

  private static void requireAtMost(int words, Request request) {
    if (request.size() > words) {
      throw request.badSubcommandUse();
    }
  }

  private void list(Request request) {
    boolean withCode = false;
    String pattern = null;
    int index = 2;
    while (index < request.size()) {
      String option = request.keyword(index++);
      if (!withCode && option.equals("withcode")) {
        withCode = true;
      } else if (pattern != null || !option.equals("libraryname")) {
        throw new CommandException("ERR Unknown argument " + request.text(index - 1));
      } else if (index == request.size()) {
        throw new CommandException("ERR library name argument was not given");
      } else {
        pattern = request.text(index++);
      }
    }
    String wanted = pattern == null ? "*" : pattern;
    List<Library> listed =
        libraries.all().stream()
            .filter(library -> Glob.matchesIgnoringCase(wanted, library.name()))
            .toList();
    RespWriter out = request.reply().array(listed.size());
    for (Library library : listed) {
      out.map(withCode ? 4 : 3)
          .bulk("library_name")
          .bulk(library.name())
          .bulk("engine")
          .bulk(ENGINE);
      out.bulk("functions").array(library.functions().size());
      library.functions().forEach(function -> describe(function, out));
      if (withCode) {
        out.bulk("library_code").bulk(library.source());
      }
    }
  }

  private static void describe(Routine function, RespWriter out) {
    List<ScriptFlag> flags = Arrays.stream(ScriptFlag.values()).filter(function::has).toList();
    out.map(3).bulk("name").bulk(function.name()).bulk("description").bulk(function.description());
    out.bulk("flags").set(flags.size());
    flags.forEach(flag -> out.status(flag.label()));
  }

  private void stats(Request request) {
    ScriptRun running = scripting.running;
    if (running != null && !running.routine.isFunction()) {
      throw running.refusal();
    }
    RespWriter out = request.reply().map(2).bulk("running_script");
    if (running == null) {
      out.nil();
    } else {
      out.map(3).bulk("name").bulk(running.routine.name());
      out.bulk("command").bulks(running.request.texts(0));
      out.bulk("duration_ms").integer(running.elapsedMillis());
    }
    out.bulk("engines").map(1).bulk(ENGINE).map(2);
    out.bulk("libraries_count").integer(libraries.all().size());
    out.bulk("functions_count").integer(libraries.functions().count());
  }
}
