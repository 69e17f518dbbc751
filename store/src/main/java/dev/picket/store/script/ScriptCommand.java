package dev.picket.store.script;

import static dev.picket.store.script.Scripting.subcommand;

import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.store.engine.Request;

/** SCRIPT. The cache is neither stored nor replicated. */
final class ScriptCommand {
  private final Scripting scripting;

  ScriptCommand(Scripting scripting) {
    this.scripting = scripting;
  }

  Command command() {
    return Scripting.group(
        "script",
        "Manage the cache of scripts.",
        subcommand(
                "load",
                3,
                request -> request.reply().bulk(scripting.cache.load(request.arg(2)).name()))
            .flags(Flag.STALE)
            .withTips("request_policy:all_nodes", "response_policy:all_succeeded")
            .help("<script>", "Compile a script into the cache, and give its SHA-1."),
        subcommand("exists", -3, this::exists)
            .withTips("request_policy:all_shards", "response_policy:agg_logical_and")
            .help("<sha1> ...", "Tell which of the scripts are in the cache."),
        subcommand("flush", -2, this::flush)
            .withTips("request_policy:all_nodes", "response_policy:all_succeeded")
            .help("[SYNC|ASYNC]", "Empty the cache."),
        scripting.killCommand(false),
        subcommand("debug", 3, ScriptCommand::debug)
            .help("NO", "There is no debugger to turn on."));
  }

  private void exists(Request request) {
    request.reply().array(request.size() - 2);
    request
        .texts(2)
        .forEach(sha -> request.reply().integer(scripting.cache.find(sha) == null ? 0 : 1));
  }

  private void flush(Request request) {
    if (!Scripting.isFlushMode(request)) {
      throw new CommandException("ERR SCRIPT FLUSH only support SYNC|ASYNC option");
    }
    scripting.cache.clear();
    request.reply().ok();
  }

  private static void debug(Request request) {
    switch (request.keyword(2)) {
      case "no" -> request.reply().ok();
      case "yes", "sync" ->
          throw new CommandException("ERR the Picket store does not support the Lua debugger");
      default -> throw new CommandException("ERR Use SCRIPT DEBUG YES/SYNC/NO");
    }
  }
}
