package dev.picket.resp.commands;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** CLIENT. */
final class ClientCommand {
  private static final int MAX_NAME_BYTES = 1024;

  private ClientCommand() {}

  /** The unblocker is null on a server without data. */
  static Command create(SharedCommands.@Nullable Unblocker unblocker) {
    List<Command> subcommands =
        List.of(
            open("id", 2, call -> call.reply().integer(call.client().id()))
                .help("", "Give this connection's id."),
            open("info", 2, call -> call.reply().verbatim(call.client().describe() + "\n"))
                .withTips("nondeterministic_output")
                .help("", "Describe this connection."),
            admin("list", -2, ClientCommand::list)
                .withTips("nondeterministic_output")
                .help("[TYPE <type> | ID <id> ...]", "Describe connections, one on each line."),
            open("getname", 2, ClientCommand::getName).help("", "Give this connection's name."),
            open("setname", 3, ClientCommand::setName).help("<name>", "Name this connection."),
            open("setinfo", 4, ClientCommand::setInfo)
                .help("LIB-NAME|LIB-VER <value>", "Record which library this client uses."),
            admin("kill", -3, ClientCommand::kill)
                .help(
                    "<ip:port> | (ID|TYPE|USER|ADDR|LADDR|MAXAGE|SKIPME <value>) ...",
                    "Close the connections that match."),
            admin("pause", -3, ClientCommand::pause)
                .help("<milliseconds> [WRITE|ALL]", "Hold back clients' commands for a time."),
            admin("unpause", 2, ClientCommand::unpause).help("", "End a pause early."),
            open("reply", 3, ClientCommand::reply)
                .help("ON|OFF|SKIP", "Turn replies on, off, or off for the next command."),
            admin("no-evict", 3, ClientCommand::noEvict)
                .help("ON|OFF", "Drop this connection last when memory is short."),
            admin("unblock", -3, call -> unblock(call, unblocker))
                .help("<id> [TIMEOUT|ERROR]", "Release a client from a blocking command."),
            open("tracking", -3, ClientTracking::tracking)
                .help(
                    "ON|OFF [REDIRECT <id>] [BCAST] [PREFIX <prefix> ...] [OPTIN|OPTOUT] [NOLOOP]",
                    "Set up client-side caching of keys."),
            open("trackinginfo", 2, ClientTracking::info).help("", "Give the tracking settings."),
            open("caching", 3, ClientTracking::caching)
                .help("YES|NO", "Say whether to track the keys of the next command."),
            open("getredir", 2, ClientTracking::redirect)
                .help("", "Give the id of the client that hears of invalidated keys."));
    Command client = Command.group("client").subcommands(subcommands);
    client.allSubcommands().forEach(subcommand -> subcommand.in(Category.CONNECTION));
    return client.help("", "Inspect and manage connections.");
  }

  static Command open(String name, int arity, Command.Handler handler) {
    return Command.of(name, arity, handler).flags(Flag.NOSCRIPT, Flag.LOADING, Flag.STALE);
  }

  static Command admin(String name, int arity, Command.Handler handler) {
    return open(name, arity, handler).flags(Flag.ADMIN);
  }

  /** Names appear in CLIENT LIST, which is split at spaces and line ends. */
  static String checkedName(String name, String what) {
    if (name.chars().anyMatch(c -> c < '!' || c > '~')) {
      throw new CommandException(
          "ERR " + what + " cannot contain spaces, newlines or special characters.");
    }
    if (name.length() > MAX_NAME_BYTES) {
      throw new CommandException("ERR " + what + " cannot be over " + MAX_NAME_BYTES + " bytes.");
    }
    return name;
  }

  private static void getName(Call call) {
    call.reply().bulk(call.client().name().isEmpty() ? null : call.client().name());
  }

  private static void setName(Call call) {
    call.client().setName(checkedName(call.text(2), "Client names"));
    call.reply().ok();
  }

  private static void setInfo(Call call) {
    switch (call.keyword(2)) {
      case "lib-name" -> call.client().setLibraryName(checkedName(call.text(3), call.text(2)));
      case "lib-ver" -> call.client().setLibraryVersion(checkedName(call.text(3), call.text(2)));
      default -> throw new CommandException("ERR Unrecognized option '" + call.text(2) + "'");
    }
    call.reply().ok();
  }

  private static void list(Call call) {
    List<Client> clients = call.server().clients().all();
    if (call.size() == 4 && call.keyword(2).equals("type")) {
      clients.removeIf(ofType(call, 3).negate());
    } else if (call.size() > 3 && call.keyword(2).equals("id")) {
      clients.clear();
      for (int i = 3; i < call.size(); i++) {
        call.server()
            .clients()
            .byId(call.integer(i, "ERR Invalid client ID"))
            .ifPresent(clients::add);
      }
    } else if (call.size() != 2) {
      throw CommandException.syntax();
    }
    StringBuilder lines = new StringBuilder();
    clients.stream().distinct().forEach(client -> lines.append(client.describe()).append('\n'));
    call.reply().verbatim(lines.toString());
  }

  private static Predicate<Client> ofType(Call call, int index) {
    Client.Kind kind =
        switch (call.keyword(index)) {
          case "normal" -> Client.Kind.NORMAL;
          case "pubsub" -> Client.Kind.PUBSUB;
          case "master", "primary" -> Client.Kind.MASTER;
          case "replica", "slave" -> Client.Kind.REPLICA;
          default ->
              throw new CommandException("ERR Unknown client type '" + call.text(index) + "'");
        };
    return client -> client.kind() == kind;
  }

  private static void kill(Call call) {
    List<Client> victims = call.server().clients().all();
    if (call.size() == 3) {
      victims.removeIf(client -> !client.address().equals(call.text(2)));
      if (victims.isEmpty()) {
        throw new CommandException("ERR No such client");
      }
      call.reply().ok();
    } else {
      boolean skipMe = true;
      for (int i = 2; i < call.size(); i += 2) {
        if (i + 1 == call.size()) {
          throw CommandException.syntax();
        } else if (call.keyword(i).equals("skipme")) {
          skipMe = choice(call, i + 1, "yes", "no");
        } else {
          victims.removeIf(filter(call, i).negate());
        }
      }
      if (skipMe) {
        victims.remove(call.client());
      }
      call.reply().integer(victims.size());
    }
    victims.forEach(Client::kill);
  }

  private static Predicate<Client> filter(Call call, int index) {
    String value = call.text(index + 1);
    return switch (call.keyword(index)) {
      case "id" -> {
        long id = positive(call, index + 1, "client-id");
        yield client -> client.id() == id;
      }
      case "maxage" -> {
        long seconds = positive(call, index + 1, "maxage");
        yield client -> client.ageSeconds() >= seconds;
      }
      case "type" -> ofType(call, index + 1);
      case "addr" -> client -> client.address().equals(value);
      case "laddr" -> client -> client.localAddress().equals(value);
      case "user" -> {
        if (call.server().acl().user(value).isEmpty()) {
          throw new CommandException("ERR No such user '" + value + "'");
        }
        yield client -> client.kind() != Client.Kind.MASTER && client.user().name().equals(value);
      }
      default -> throw CommandException.syntax();
    };
  }

  private static long positive(Call call, int index, String what) {
    String error = "ERR " + what + " should be greater than 0";
    long value = call.integer(index, error);
    if (value < 1) {
      throw new CommandException(error);
    }
    return value;
  }

  /** Whether a word is the first of the two that it may be. */
  static boolean choice(Call call, int index, String first, String second) {
    if (!call.keyword(index).equals(first) && !call.keyword(index).equals(second)) {
      throw CommandException.syntax();
    }
    return call.keyword(index).equals(first);
  }

  private static void pause(Call call) {
    if (call.size() > 4) {
      throw call.badSubcommandUse();
    }
    String mode = call.size() == 4 ? call.keyword(3) : "all";
    if (!mode.equals("all") && !mode.equals("write")) {
      throw new CommandException("ERR CLIENT PAUSE mode must be WRITE or ALL");
    }
    long millis = call.integer(2, "ERR timeout is not an integer or out of range");
    if (millis < 0) {
      throw new CommandException("ERR timeout is negative");
    }
    call.server().pause().start(millis, mode.equals("write"));
    call.reply().ok();
  }

  private static void unpause(Call call) {
    call.server().pause().end();
    call.reply().ok();
  }

  private static void reply(Call call) {
    Client client = call.client();
    boolean off = client.replies() == Client.Replies.OFF;
    client.setReplies(
        switch (call.keyword(2)) {
          case "on" -> Client.Replies.ON;
          case "off" -> Client.Replies.OFF;
          case "skip" -> off ? Client.Replies.OFF : Client.Replies.SKIP_NEXT;
          default -> throw CommandException.syntax();
        });
    call.reply().ok();
  }

  private static void noEvict(Call call) {
    call.client().setNoEvict(choice(call, 2, "on", "off"));
    call.reply().ok();
  }

  private static void unblock(Call call, SharedCommands.@Nullable Unblocker unblocker) {
    if (call.size() > 4) {
      throw call.badSubcommandUse();
    }
    if (call.size() == 4 && !List.of("timeout", "error").contains(call.keyword(3))) {
      throw new CommandException("ERR CLIENT UNBLOCK reason should be TIMEOUT or ERROR");
    }
    Client client = call.server().clients().byId(call.integer(2)).orElse(null);
    boolean withError = call.size() == 4 && call.keyword(3).equals("error");
    boolean released = client != null && unblocker != null && unblocker.unblock(client, withError);
    call.reply().integer(released ? 1 : 0);
  }
}
