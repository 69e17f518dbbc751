package dev.picket.resp.commands;

import static dev.picket.resp.server.Flag.ALLOW_BUSY;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.LOADING;
import static dev.picket.resp.server.Flag.NOSCRIPT;
import static dev.picket.resp.server.Flag.NO_AUTH;
import static dev.picket.resp.server.Flag.STALE;
import static dev.picket.resp.server.Flag.WHILE_SUBSCRIBED;

import dev.picket.resp.acl.AccessControl;
import dev.picket.resp.acl.Category;
import dev.picket.resp.acl.User;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import java.util.List;
import java.util.Optional;

/** PING, AUTH and HELLO. */
record Handshake(String mode, String version) {
  List<Command> commands() {
    return List.of(
        Command.of("ping", -1, Handshake::ping)
            .flags(FAST, WHILE_SUBSCRIBED)
            .in(Category.CONNECTION)
            .withTips("request_policy:all_shards", "response_policy:all_succeeded")
            .help("[<message>]", "Check that the server answers."),
        opening(Command.of("auth", -2, Handshake::auth)).help("[<user>] <password>", "Log in."),
        opening(Command.of("hello", -1, this::hello))
            .help(
                "[<protocol> [AUTH <user> <password>] [SETNAME <name>]]",
                "Choose the protocol, and learn what the server is."));
  }

  private static Command opening(Command command) {
    return command
        .flags(NOSCRIPT, LOADING, STALE, FAST, NO_AUTH, ALLOW_BUSY)
        .in(Category.CONNECTION);
  }

  private static void ping(Call call) {
    if (call.size() > 2) {
      throw CommandException.arity(call.command());
    }
    if (call.client().subscriptions() > 0 && !call.client().resp3()) {
      call.reply().array(2).bulk("pong").bulk(call.size() == 2 ? call.arg(1) : new byte[0]);
    } else if (call.size() == 2) {
      call.reply().bulk(call.arg(1));
    } else {
      call.reply().status("PONG");
    }
  }

  private static void auth(Call call) {
    if (call.size() > 3) {
      throw CommandException.syntax();
    }
    if (call.size() == 2 && call.server().acl().defaultUser().acceptsAnyPassword()) {
      throw new CommandException(
          "ERR AUTH <password> called without any password configured for the default user. Are"
              + " you sure your configuration is correct?");
    }
    logIn(call, call.size() == 2 ? User.DEFAULT : call.text(1), call.arg(call.size() - 1));
    call.reply().ok();
  }

  private static void logIn(Call call, String name, byte[] password) {
    AccessControl acl = call.server().acl();
    Optional<User> user = acl.authenticate(name, password);
    if (user.isEmpty()) {
      long now = call.server().loop().nowMillis();
      acl.log()
          .add(
              "auth",
              call.isNested() ? "multi" : "toplevel",
              call.text(0),
              name,
              now,
              call.client().describe());
      throw new CommandException("WRONGPASS invalid username-password pair or user is disabled.");
    }
    call.client().logIn(user.get());
  }

  private void hello(Call call) {
    Client client = call.client();
    long protocol = client.resp3() ? 3 : 2;
    if (call.size() > 1) {
      protocol = call.integer(1, "ERR Protocol version is not an integer or out of range");
    }
    if (protocol != 2 && protocol != 3) {
      throw new CommandException("NOPROTO unsupported protocol version");
    }
    int credentials = 0;
    String name = client.name();
    int at = 2;
    while (at < call.size()) {
      if (call.keyword(at).equals("auth") && at + 2 < call.size()) {
        credentials = at + 1;
        at += 3;
      } else if (call.keyword(at).equals("setname") && at + 1 < call.size()) {
        name = ClientCommand.checkedName(call.text(at + 1), "Client names");
        at += 2;
      } else {
        throw new CommandException("ERR Syntax error in HELLO option '" + call.text(at) + "'");
      }
    }
    if (credentials > 0) {
      logIn(call, call.text(credentials), call.arg(credentials + 1));
    }
    if (!client.isAuthenticated()) {
      throw new CommandException(
          "NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO"
              + " AUTH <user> <pass> option can be used to authenticate the client and select the"
              + " RESP protocol version at the same time");
    }
    client.setName(name);
    client.useResp3(protocol == 3);
    String role = call.server().service().role();
    RespWriter out = call.reply().useResp3(protocol == 3).map(role == null ? 6 : 7);
    out.bulk("server").bulk("redis").bulk("version").bulk(version);
    out.bulk("proto").integer(protocol).bulk("id").integer(client.id());
    out.bulk("mode").bulk(mode);
    if (role != null) {
      out.bulk("role").bulk(role);
    }
    out.bulk("modules").array(0);
  }
}
