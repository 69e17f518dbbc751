package dev.picket.store.keys;

import static dev.picket.resp.server.Flag.READONLY;

import dev.picket.resp.acl.Category;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Action;
import dev.picket.store.keyspace.Value;
import java.util.List;
import java.util.function.BiConsumer;

/** OBJECT. */
final class ObjectCommand {
  private static final int MAX_EMBEDDED_BYTES = 44;

  private ObjectCommand() {}

  static Command create() {
    Command object =
        Command.group("object")
            .help("<subcommand> <key>", "Look at how a value is stored.")
            .subcommands(
                List.of(
                    subcommand("encoding", (out, value) -> out.bulk(encoding(value)))
                        .help("<key>", "Get the name of the form that a value has."),
                    subcommand("refcount", (out, value) -> out.integer(1))
                        .help(
                            "<key>",
                            "Count the keys that hold this very value, which is always one.")));
    object.allSubcommands().forEach(subcommand -> subcommand.in(Category.KEYSPACE));
    return object;
  }

  private static Command subcommand(String name, BiConsumer<RespWriter, Object> describe) {
    return Action.command(
            name,
            3,
            request -> {
              Object value = request.db().find(request.arg(2));
              if (value == null) {
                request.reply().nil();
              } else {
                describe.accept(request.reply(), value);
              }
            })
        .flags(READONLY)
        .keys(KeySpec.range(2, 2, 1, KeyUse.INSPECT));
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
