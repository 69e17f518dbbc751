package dev.picket.resp.commands;

import static dev.picket.resp.commands.ClientCommand.admin;
import static dev.picket.resp.commands.ClientCommand.open;

import dev.picket.resp.acl.AccessControl;
import dev.picket.resp.acl.AclException;
import dev.picket.resp.acl.AclFile;
import dev.picket.resp.acl.AclLog;
import dev.picket.resp.acl.Category;
import dev.picket.resp.acl.Selector;
import dev.picket.resp.acl.User;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.log.Level;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.FileJobs;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.Server;
import java.io.IOException;
import java.math.BigDecimal;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** ACL. */
final class AclCommand {
  private static final int MAX_PASSWORD_BITS = 4096;

  private final FileJobs files = new FileJobs("ACL file");

  private AclCommand() {}

  static Command create() {
    AclCommand acl = new AclCommand();
    return Command.group("acl")
        .help("", "Manage users and their permissions.")
        .subcommands(
            List.of(
                open("cat", -2, AclCommand::categories)
                    .help("[<category>]", "List the categories, or the commands in one."),
                admin("deluser", -3, AclCommand::deleteUsers)
                    .help("<user> ...", "Delete users and disconnect their clients."),
                admin("dryrun", -4, AclCommand::dryRun)
                    .help("<user> <command> [<argument> ...]", "Say whether a request is allowed."),
                open("genpass", -2, AclCommand::generatePassword)
                    .help("[<bits>]", "Make up a password, of 256 bits by default."),
                admin("getuser", 3, AclCommand::getUser).help("<user>", "Describe a user."),
                admin("list", 2, call -> call.reply().bulks(descriptions(call)))
                    .help("", "Give the rules of every user."),
                admin("load", 2, acl::load).help("", "Replace the users by those in the aclfile."),
                admin("log", -2, AclCommand::log)
                    .help("[<count> | RESET]", "Show or clear the latest refusals."),
                admin("save", 2, acl::save).help("", "Write the users to the aclfile."),
                admin("setuser", -3, AclCommand::setUser)
                    .help("<user> [<rule> ...]", "Create or change a user."),
                admin("users", 2, AclCommand::users).help("", "Name the users."),
                open("whoami", 2, call -> call.reply().bulk(call.client().user().name()))
                    .help("", "Name this connection's user.")));
  }

  private static List<String> descriptions(Call call) {
    return call.server().acl().users().stream().map(User::describe).toList();
  }

  private static void users(Call call) {
    call.reply().bulks(call.server().acl().users().stream().map(User::name).toList());
  }

  private static void categories(Call call) {
    if (call.size() > 3) {
      throw call.badSubcommandUse();
    }
    if (call.size() == 2) {
      call.reply().bulks(Arrays.stream(Category.values()).map(Category::label).toList());
      return;
    }
    Category category =
        Category.parse(call.text(2))
            .orElseThrow(() -> new CommandException("ERR Unknown category '" + call.text(2) + "'"));
    Introspection.listNames(call, command -> command.categories().contains(category));
  }

  private static void setUser(Call call) {
    try {
      call.server().acl().setUser(call.text(2), call.texts(3));
    } catch (AclException e) {
      throw new CommandException("ERR " + e.getMessage());
    }
    call.server().clients().usersChanged();
    call.reply().ok();
  }

  private static void deleteUsers(Call call) {
    if (call.texts(2).contains(User.DEFAULT)) {
      throw new CommandException("ERR The 'default' user cannot be removed");
    }
    int deleted = 0;
    for (String name : call.texts(2)) {
      deleted += call.server().acl().deleteUser(name) ? 1 : 0;
    }
    call.server().clients().usersChanged();
    call.reply().integer(deleted);
  }

  private static void getUser(Call call) {
    RespWriter out = call.reply();
    User user = call.server().acl().user(call.text(2)).orElse(null);
    if (user == null) {
      out.nil();
      return;
    }
    out.map(6).bulk("flags").set(user.flags().size());
    user.flags().forEach(out::bulk);
    out.bulk("passwords").bulks(user.passwordHashes());
    List<Selector> selectors = user.selectors();
    describe(selectors.get(0), out);
    out.bulk("selectors").array(selectors.size() - 1);
    selectors.stream().skip(1).forEach(selector -> describe(selector, out.map(3)));
  }

  private static void describe(Selector selector, RespWriter out) {
    out.bulk("commands").bulk(String.join(" ", selector.commandRules()));
    out.bulk("keys").bulk(String.join(" ", selector.keyRules()));
    out.bulk("channels").bulk(String.join(" ", selector.channelRules()));
  }

  private static void dryRun(Call call) {
    User user =
        call.server()
            .acl()
            .user(call.text(2))
            .orElseThrow(() -> new CommandException("ERR User '" + call.text(2) + "' not found"));
    byte[][] request = call.args(3);
    Command command = call.server().commands().find(request);
    if (command == null) {
      throw new CommandException("ERR Command '" + call.text(3) + "' not found");
    }
    if (!command.acceptsWordCount(request.length)) {
      throw CommandException.arity(command);
    }
    Optional<User.Denial> denial = user.check(command, request);
    if (denial.isEmpty() || command.has(Flag.NO_AUTH)) {
      call.reply().ok();
    } else {
      User.Denial.Kind kind = denial.get().kind();
      String verb = kind == User.Denial.Kind.COMMAND ? "run" : "access";
      call.reply()
          .bulk(
              "This user has no permissions to "
                  + verb
                  + " the '"
                  + denial.get().object()
                  + "' "
                  + kind.label());
    }
  }

  private static void generatePassword(Call call) {
    if (call.size() > 3) {
      throw call.badSubcommandUse();
    }
    long bits = call.size() == 3 ? call.integer(2) : 256;
    if (bits < 1 || bits > MAX_PASSWORD_BITS) {
      throw new CommandException(
          "ERR ACL GENPASS argument must be the number of bits for the output password, a positive"
              + " number up to "
              + MAX_PASSWORD_BITS);
    }
    byte[] random = new byte[MAX_PASSWORD_BITS / 8];
    new SecureRandom().nextBytes(random);
    call.reply().bulk(HexFormat.of().formatHex(random).substring(0, (int) (bits + 3) / 4));
  }

  private static void log(Call call) {
    AclLog log = call.server().acl().log();
    RespWriter out = call.reply();
    if (call.size() > 3) {
      throw call.badSubcommandUse();
    }
    if (call.size() == 3 && call.keyword(2).equals("reset")) {
      log.clear();
      out.ok();
      return;
    }
    List<AclLog.Entry> entries = log.latest(call.size() == 3 ? call.integer(2) : 10);
    out.array(entries.size());
    for (AclLog.Entry entry : entries) {
      long ageMillis = call.server().loop().nowMillis() - entry.atMillis();
      out.map(7).bulk("count").integer(entry.count()).bulk("reason").bulk(entry.reason());
      out.bulk("context").bulk(entry.context()).bulk("object").bulk(entry.object());
      out.bulk("username").bulk(entry.user());
      out.bulk("age-seconds").decimal(BigDecimal.valueOf(ageMillis, 3).toPlainString());
      out.bulk("client-info").bulk(entry.client());
    }
  }

  private static AclFile file(AccessControl acl) {
    return acl.file()
        .orElseThrow(
            () ->
                new CommandException(
                    "ERR This Redis instance is not configured to use an ACL file. You may want to"
                        + " specify users via the ACL SETUSER command and then issue a CONFIG"
                        + " REWRITE (assuming you have a Redis configuration file set) in order to"
                        + " store users in the Redis configuration."));
  }

  private void load(Call call) {
    Server server = call.server();
    AclFile file = file(server.acl());
    files.answer(
        call,
        () -> {
          try {
            List<ConfigLine> lines = file.read();
            return out -> install(server, lines, out);
          } catch (AclException e) {
            return out -> out.error("ERR " + e.getMessage());
          }
        });
  }

  private static void install(Server server, List<ConfigLine> lines, RespWriter out) {
    try {
      server.acl().replaceAll(lines);
    } catch (AclException e) {
      throw new CommandException("ERR " + e.getMessage());
    }
    server.clients().usersChanged();
    out.ok();
  }

  private void save(Call call) {
    Server server = call.server();
    AclFile file = file(server.acl());
    List<String> lines = descriptions(call);
    files.answer(
        call,
        () -> {
          try {
            file.write(lines);
            return RespWriter::ok;
          } catch (IOException e) {
            server.log().write(Level.WARNING, "Cannot save the ACL file " + file.path() + ": " + e);
            return out ->
                out.error(
                    "ERR There was an error trying to save the ACLs. Please check the server"
                        + " logs for more information");
          }
        });
  }
}
