package dev.picket.store.keys;

import static dev.picket.resp.server.Flag.READONLY;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Usage;
import dev.picket.store.keyspace.Value;
import java.util.List;
import java.util.function.BiConsumer;

/** OBJECT. */
final class ObjectCommand {
  private static final int MAX_EMBEDDED_BYTES = 44;
  private static final String AFTER_A_SWITCH =
      " Please note that when switching between policies at runtime LRU and LFU data will take some time to adjust.";

  private ObjectCommand() {}

  static Command create() {
    Command object =
        Command.group("object")
            .help("<subcommand> <key>", "Look at how a value is stored.")
            .subcommands(
                List.of(
                    subcommand(
                            "encoding", (request, value) -> request.reply().bulk(encoding(value)))
                        .help("<key>", "Get the name of the form that a value has."),
                    subcommand(
                            "idletime", (request, value) -> request.reply().integer(idle(request)))
                        .withTips("nondeterministic_output")
                        .help(
                            "<key>",
                            "Get the seconds since a key was used. Not under an LFU policy."),
                    subcommand(
                            "freq", (request, value) -> request.reply().integer(frequency(request)))
                        .withTips("nondeterministic_output")
                        .help(
                            "<key>",
                            "Get a key's logarithmic count of uses. Only under an LFU policy."),
                    subcommand("refcount", (request, value) -> request.reply().integer(1))
                        .help(
                            "<key>",
                            "Count the keys that hold this very value, which is always one.")));
    object.allSubcommands().forEach(subcommand -> subcommand.in(Category.KEYSPACE));
    return object;
  }

  private static Command subcommand(String name, BiConsumer<Request, Object> describe) {
    return Action.command(
            name,
            3,
            request -> {
              request.countReads(false);
              Object value = request.db().peek(request.arg(2));
              if (value == null) {
                request.reply().nil();
              } else {
                describe.accept(request, value);
              }
            })
        .flags(READONLY)
        .keys(KeySpec.range(2, 2, 1, KeyUse.INSPECT));
  }

  private static long idle(Request request) {
    Usage usage = request.keyspace().usage();
    if (usage.countsFrequency()) {
      throw new CommandException(
          "ERR An LFU maxmemory policy is selected, idle time not tracked." + AFTER_A_SWITCH);
    }
    return usage.idleSeconds(request.db().usage(request.arg(2)));
  }

  private static int frequency(Request request) {
    Usage usage = request.keyspace().usage();
    if (!usage.countsFrequency()) {
      throw new CommandException(
          "ERR An LFU maxmemory policy is not selected, access frequency not tracked."
              + AFTER_A_SWITCH);
    }
    return usage.frequency(request.db().usage(request.arg(2)));
  }

  /** A plain string gets the name that Redis would give it, for the tools that ask. */
  private static String encoding(Object value) {
    if (value instanceof byte[] string) {
      return Text.parseLong(string).isPresent()
          ? "int"
          : string.length <= MAX_EMBEDDED_BYTES ? "embstr" : "raw";
    }
    return ((Value) value).encoding();
  }
}
