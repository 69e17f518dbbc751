package dev.picket.store.admin;

import static dev.picket.resp.server.Flag.ALLOW_BUSY;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.LOADING;
import static dev.picket.resp.server.Flag.NOSCRIPT;
import static dev.picket.resp.server.Flag.NO_AUTH;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.STALE;
import static dev.picket.resp.server.Flag.WHILE_SUBSCRIBED;

import dev.picket.resp.acl.Category;
import dev.picket.resp.commands.SharedCommands;
import dev.picket.resp.process.Executable;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Session;
import dev.picket.store.engine.Suspension;
import java.time.Instant;

/** The commands that the store shares with the sentinel, and ECHO, QUIT, RESET, TIME and LOLWUT. */
public final class ConnectionCommands {
  private ConnectionCommands() {}

  public static void addTo(Engine engine, String version) {
    CommandTable table = engine.server().commands();
    SharedCommands.addForData(
        table, version, (client, withError) -> unblock(engine, client, withError));
    table.add(
        Command.of("echo", 2, call -> call.reply().bulk(call.arg(1)))
            .flags(LOADING, STALE, FAST)
            .in(Category.CONNECTION)
            .help("<message>", "Send the message back."));
    table.add(alwaysOpen("quit", -1, ConnectionCommands::quit).help("", "Close this connection."));
    table.add(
        alwaysOpen("reset", 1, call -> reset(engine, call))
            .help("", "Make this connection as good as new."));
    table.add(
        Command.of("time", 1, ConnectionCommands::time)
            .flags(LOADING, STALE, FAST)
            .withTips("nondeterministic_output")
            .help("", "Give the Unix time in seconds, and the microseconds beyond."));
    String banner = "Picket " + Executable.VERSION + ", as Redis ver. " + version + "\n";
    table.add(
        Command.of("lolwut", -1, call -> call.reply().verbatim(banner))
            .flags(READONLY, FAST)
            .help("", "Give the version."));
  }

  private static Command alwaysOpen(String name, int arity, Command.Handler handler) {
    return Command.of(name, arity, handler)
        .flags(NOSCRIPT, LOADING, STALE, FAST, NO_AUTH, ALLOW_BUSY, WHILE_SUBSCRIBED)
        .in(Category.CONNECTION);
  }

  private static boolean unblock(Engine engine, Client client, boolean withError) {
    Suspension wait = engine.session(client).suspension();
    if (wait == null) {
      return false;
    }
    if (withError) {
      wait.fail("UNBLOCKED client unblocked via CLIENT UNBLOCK");
    } else {
      wait.timeOut();
    }
    return true;
  }

  private static void quit(Call call) {
    call.reply().ok();
    call.client().kill();
  }

  private static void reset(Engine engine, Call call) {
    if (call.client().kind() == Client.Kind.REPLICA) {
      throw new CommandException("ERR can only reset normal client connections");
    }
    Session session = engine.session(call.client());
    session.discardTransaction();
    session.select(engine.keyspace().database(0));
    call.client().reset();
    call.reply().useResp3(false).status("RESET");
  }

  private static void time(Call call) {
    Instant now = Instant.now();
    call.reply().array(2).bulk(now.getEpochSecond()).bulk(now.getNano() / 1000);
  }
}
