package dev.picket.resp.commands;

import dev.picket.resp.acl.Category;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.Flag;
import dev.picket.resp.text.Glob;
import dev.picket.resp.text.Text;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;

/** COMMAND. */
final class Introspection {
  private static final String UNORDERED = "nondeterministic_output_order";

  /** A short name asks for a long reply, which is built before any limit on output applies. */
  private static final int MAX_NAMES = 1024;

  private static final Map<Category, String> GROUPS =
      Map.ofEntries(
          Map.entry(Category.CONNECTION, "connection"),
          Map.entry(Category.KEYSPACE, "generic"),
          Map.entry(Category.STRING, "string"),
          Map.entry(Category.HASH, "hash"),
          Map.entry(Category.LIST, "list"),
          Map.entry(Category.SET, "set"),
          Map.entry(Category.SORTEDSET, "sorted-set"),
          Map.entry(Category.TRANSACTION, "transactions"),
          Map.entry(Category.BITMAP, "bitmap"),
          Map.entry(Category.HYPERLOGLOG, "hyperloglog"),
          Map.entry(Category.GEO, "geo"));

  private Introspection() {}

  static Command create() {
    Command command =
        Command.of("command", -1, call -> describeAll(call.server().commands().topLevel(), call))
            .withTips(UNORDERED)
            .help("", "Describe the server's commands.")
            .subcommands(
                List.of(
                    Command.of("count", 2, Introspection::count).help("", "Count the commands."),
                    Command.of("info", -2, Introspection::info)
                        .withTips(UNORDERED)
                        .help("[<name> ...]", "Give the arity, flags and categories of commands."),
                    Command.of("docs", -2, Introspection::docs)
                        .withTips(UNORDERED)
                        .help("[<name> ...]", "Say what commands do."),
                    Command.of("list", -2, Introspection::list)
                        .withTips(UNORDERED)
                        .help("[FILTERBY MODULE|ACLCAT|PATTERN <value>]", "Name the commands."),
                    Command.of("getkeys", -4, call -> CommandKeys.answer(call, false))
                        .help("<command> <argument> ...", "Pick out the keys of a request."),
                    Command.of("getkeysandflags", -4, call -> CommandKeys.answer(call, true))
                        .help("<command> <argument> ...", "The same, with how each is used.")));
    command.allSubcommands().forEach(Introspection::classify);
    classify(command);
    return command;
  }

  private static void classify(Command command) {
    command.flags(Flag.LOADING, Flag.STALE).in(Category.CONNECTION);
  }

  private static void count(Call call) {
    call.reply().integer(call.server().commands().topLevel().size());
  }

  private static List<Optional<Command>> named(Call call) {
    CommandTable table = call.server().commands();
    if (call.size() == 2) {
      return table.topLevel().stream().map(Optional::of).toList();
    }
    if (call.size() - 2 > MAX_NAMES) {
      throw new CommandException("ERR at most " + MAX_NAMES + " commands can be named");
    }
    List<Command> available = table.all();
    return call.texts(2).stream()
        .map(n -> table.byFullName(n).filter(available::contains))
        .toList();
  }

  private static void info(Call call) {
    List<Optional<Command>> commands = named(call);
    call.reply().array(commands.size());
    commands.forEach(found -> found.ifPresentOrElse(c -> describe(c, call), call.reply()::nil));
  }

  private static void describeAll(List<Command> commands, Call call) {
    call.reply().array(commands.size());
    commands.forEach(command -> describe(command, call));
  }

  private static void describe(Command command, Call call) {
    RespWriter out = call.reply();
    List<Flag> flags =
        Arrays.stream(Flag.values()).filter(f -> f.listed() && command.has(f)).toList();
    out.array(10).bulk(command.fullName()).integer(command.arity());
    boolean movable = CommandKeys.areMovable(command);
    out.set(flags.size() + (movable ? 1 : 0));
    flags.forEach(flag -> out.status(Text.lower(flag.name())));
    if (movable) {
      out.status("movablekeys");
    }
    CommandKeys.describePositions(command, out);
    out.set(command.categories().size());
    command.categories().forEach(category -> out.status("@" + category.label()));
    out.set(command.tips().size());
    command.tips().forEach(out::bulk);
    CommandKeys.describeSpecs(command, out);
    if (command.hasSubcommands()) {
      describeAll(command.allSubcommands(), call);
    } else {
      out.set(0);
    }
  }

  private static void docs(Call call) {
    document(named(call).stream().flatMap(Optional::stream).toList(), call.reply());
  }

  private static void document(List<Command> commands, RespWriter out) {
    out.map(commands.size());
    for (Command command : commands) {
      out.bulk(command.fullName()).map(command.hasSubcommands() ? 3 : 2);
      out.bulk("summary").bulk(command.summary()).bulk("group").bulk(group(command));
      if (command.hasSubcommands()) {
        document(command.allSubcommands(), out.bulk("subcommands"));
      }
    }
  }

  private static String group(Command command) {
    if (command.has(Flag.PUBSUB)) {
      return "pubsub";
    }
    List<String> groups =
        command.categories().stream().map(GROUPS::get).filter(Objects::nonNull).toList();
    return groups.isEmpty() ? "server" : groups.size() == 1 ? groups.get(0) : "generic";
  }

  private static void list(Call call) {
    Predicate<Command> wanted = command -> true;
    if (call.size() == 5 && call.keyword(2).equals("filterby")) {
      String value = call.text(4);
      wanted =
          switch (call.keyword(3)) {
            case "module" -> command -> false;
            case "aclcat" ->
                c -> Category.parse(value).filter(c.categories()::contains).isPresent();
            case "pattern" -> command -> Glob.matchesIgnoringCase(value, command.fullName());
            default -> throw CommandException.syntax();
          };
    } else if (call.size() != 2) {
      throw CommandException.syntax();
    }
    listNames(call, wanted);
  }

  static void listNames(Call call, Predicate<Command> wanted) {
    List<Command> all = call.server().commands().all();
    call.reply().bulks(all.stream().filter(wanted).map(Command::fullName).toList());
  }
}
