package dev.picket.store.script;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.Arguments;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.MayWrite;
import dev.picket.store.engine.Request;
import dev.picket.store.script.lua.Routine;
import dev.picket.store.script.lua.ScriptFlag;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** EVAL, EVALSHA, FCALL and their read-only forms. */
final class RunCommands {
  private static final int FIRST_KEY = 3;

  /** What the first argument is. */
  private enum Source {
    TEXT,
    SHA,
    FUNCTION
  }

  private final Scripting scripting;

  RunCommands(Scripting scripting) {
    this.scripting = scripting;
  }

  List<Command> all() {
    List<Command> commands = new ArrayList<>();
    for (boolean readOnly : List.of(false, true)) {
      commands.add(command("eval", Source.TEXT, readOnly, "<script>", "Run a Lua script"));
      commands.add(command("evalsha", Source.SHA, readOnly, "<sha1>", "Run a cached script"));
      commands.add(command("fcall", Source.FUNCTION, readOnly, "<function>", "Call a function"));
    }
    return commands;
  }

  private Command command(
      String name, Source source, boolean readOnly, String first, String summary) {
    return Action.command(readOnly ? name + "_ro" : name, -FIRST_KEY, new Run(source, readOnly))
        .flags(
            Flag.NOSCRIPT,
            Flag.STALE,
            Flag.SKIP_MONITOR,
            Flag.NO_MANDATORY_KEYS,
            readOnly ? Flag.READONLY : Flag.MAY_REPLICATE)
        .in(Category.SCRIPTING)
        .keys(KeySpec.counted(2, readOnly ? KeyUse.READ : KeyUse.EXCHANGE))
        .help(
            first + " <numkeys> [<key> ...] [<argument> ...]",
            summary + (readOnly ? " that only reads." : "."));
  }

  private final class Run implements MayWrite {
    private final Source source;
    private final boolean readOnly;

    Run(Source source, boolean readOnly) {
      this.source = source;
      this.readOnly = readOnly;
    }

    @Override
    public boolean mayWrite(Arguments request) {
      try {
        return !readOnly && !declaresNoWrites(request);
      } catch (CommandException unknown) {
        return true;
      }
    }

    private boolean declaresNoWrites(Arguments request) {
      if (source != Source.TEXT) {
        return find(request).has(ScriptFlag.NO_WRITES);
      }
      var flags = Shebang.scriptFlags(request.arg(1));
      return flags != null && flags.contains(ScriptFlag.NO_WRITES);
    }

    private Routine find(Arguments request) {
      Routine routine =
          switch (source) {
            case TEXT -> scripting.cache.load(request.arg(1));
            case SHA -> scripting.cache.find(request.text(1));
            case FUNCTION -> scripting.libraries.function(request.text(1));
          };
      if (routine == null) {
        throw new CommandException(
            source == Source.SHA
                ? "NOSCRIPT No matching script. Please use EVAL."
                : "ERR Function not found");
      }
      return routine;
    }

    @Override
    public void run(Request request) {
      // As in Redis, a bad name comes before a bad count, but a script's text after it.
      boolean nameFirst =
          source == Source.FUNCTION || (source == Source.SHA && request.arg(1).length != 40);
      Routine named = nameFirst ? find(request) : null;
      long keys =
          source == Source.FUNCTION
              ? request.integer(2, "ERR Bad number of keys provided")
              : request.integer(2);
      if (keys > request.size() - FIRST_KEY) {
        throw new CommandException("ERR Number of keys can't be greater than number of args");
      }
      if (keys < 0) {
        throw new CommandException("ERR Number of keys can't be negative");
      }
      List<byte[]> words = Arrays.asList(request.words());
      int end = FIRST_KEY + (int) keys;
      new ScriptRun(scripting, request, named == null ? find(request) : named, readOnly)
          .run(words.subList(FIRST_KEY, end), words.subList(end, words.size()));
    }
  }
}
