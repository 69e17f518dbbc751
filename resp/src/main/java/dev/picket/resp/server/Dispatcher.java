package dev.picket.resp.server;

import dev.picket.resp.acl.User;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.log.Level;
import dev.picket.resp.text.Text;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Checks a request in Redis's order and runs it. */
final class Dispatcher {
  private static final long HTTP_WARNING_PERIOD_MILLIS = 60_000;

  private final Server server;
  private long nextHttpWarningMillis;

  Dispatcher(Server server) {
    this.server = server;
  }

  /** Returns false, having done nothing, if the request must wait for a pause to end. */
  boolean dispatch(Client client, byte[][] request, RespWriter out) {
    int start = out.size();
    long errorsBefore = out.errors();
    Client.Replies before = client.replies;
    Command command = server.commands().find(request);
    client.lastCommand = command;
    Service service = server.service();
    boolean admitted = false;
    try {
      if (command == null) {
        refuseUnknown(client, request);
      } else {
        check(client, command, request);
        Call call = new Call(server, client, command, request);
        service.admit(call);
        if (server.pause().holds(call, service)) {
          return false;
        }
        client.peer |= command.has(Flag.PEER);
        server.stats().commands++;
        admitted = true;
        out.bound(server.clients().maxReplyBytes());
        try {
          service.run(call);
        } finally {
          endReply(out);
        }
      }
    } catch (RuntimeException e) {
      client.connection().cancelDeferred();
      answerFailure(
          !admitted && e instanceof CommandException refusal
              ? service.refused(client, command, refusal)
              : e,
          out,
          start);
    }
    server.stats().errorReplies += out.errors() - errorsBefore;
    if (before != Client.Replies.ON || client.replies != Client.Replies.ON) {
      boolean ran = out.errors() == errorsBefore && !isInTransaction(client);
      silence(client, before, ran ? command : null, out, start);
    }
    expireCaching(client, command);
    return true;
  }

  /** Lifts the writer's bound, and puts an error in place of a reply that broke it. */
  void endReply(RespWriter out) {
    if (!out.unbound()) {
      out.error(
          "ERR the command has run, but its reply is over the limit of "
              + server.clients().maxReplyBytes()
              + " bytes");
    }
  }

  /** Replaces a half-written reply by an error. */
  void answerFailure(RuntimeException failure, RespWriter out, int replyStart) {
    out.truncate(replyStart);
    if (failure instanceof CommandException refusal) {
      out.error(refusal.getMessage());
    } else {
      out.error("ERR internal error; see the server's log");
      server.loop().report(failure);
    }
  }

  private void check(Client client, Command command, byte[][] request) {
    if (!command.acceptsWordCount(request.length)) {
      throw CommandException.arity(command);
    }
    if (!command.has(Flag.NO_AUTH)) {
      if (!client.isAuthenticated()) {
        throw new CommandException("NOAUTH Authentication required.");
      }
      checkPermission(client, command, request, false);
    }
    if (client.subscriptions() > 0 && !client.resp3() && !command.has(Flag.WHILE_SUBSCRIBED)) {
      throw new CommandException(
          "ERR Can't execute '"
              + command.fullName()
              + "': only (P|S)SUBSCRIBE / (P|S)UNSUBSCRIBE"
              + " / PING / QUIT / RESET are allowed in this context");
    }
    if (client.monitor && (command.mayReplicate() || command.has(Flag.READONLY))) {
      throw new CommandException("ERR Replica can't interact with the keyspace");
    }
  }

  void checkPermission(Client client, Command command, byte[][] request, boolean queued) {
    Optional<User.Denial> denial = client.user.check(command, request);
    if (denial.isPresent()) {
      throw deny(client, denial.get(), queued);
    }
  }

  private static boolean isInTransaction(Client client) {
    Service.Attachment attachment = client.attachment();
    return attachment != null && attachment.queuedCommands() >= 0;
  }

  private CommandException deny(Client client, User.Denial denial, boolean queued) {
    boolean inTransaction = queued || isInTransaction(client);
    long now = server.loop().nowMillis();
    server
        .acl()
        .log()
        .add(
            denial.kind().label(),
            inTransaction ? "multi" : "toplevel",
            denial.object(),
            client.user.name(),
            now,
            client.describe());
    if (queued) {
      return new CommandException(
          "NOPERM ACLs rules changed between the moment the transaction was accumulated and the"
              + " EXEC call. This command is no longer allowed for the following reason: no permission to "
              + switch (denial.kind()) {
                case COMMAND -> "execute the command or subcommand";
                case KEY -> "touch the specified keys";
                case CHANNEL -> "access one of the channels used as arguments";
              });
    }
    return new CommandException(
        "NOPERM this user has no permissions to "
            + (denial.kind() == User.Denial.Kind.COMMAND
                ? "run the '" + denial.object() + "' command"
                : "access one of the " + denial.kind().label() + "s used as arguments"));
  }

  /** A web page can make a browser post to this port, and the body would then run as commands. */
  private void refuseUnknown(Client client, byte[][] request) {
    String name = Text.lower(Text.prefix(request[0], 6));
    if (!name.equals("post") && !name.equals("host:")) {
      throw new CommandException(server.commands().unknown(request));
    }
    client.kill();
    if (server.loop().nowMillis() >= nextHttpWarningMillis) {
      nextHttpWarningMillis = server.loop().nowMillis() + HTTP_WARNING_PERIOD_MILLIS;
      server.log().write(Level.WARNING, "Dropped an HTTP request from " + client.address());
    }
  }

  /** The command is null if it was refused or only queued. */
  private static void silence(
      Client client,
      Client.Replies before,
      @Nullable Command command,
      RespWriter out,
      int replyStart) {
    boolean setsMode = command != null && command.fullName().equals("client|reply");
    if (client.replies == Client.Replies.ON && (setsMode || before == Client.Replies.OFF)) {
      return;
    }
    // Confirmations of subscriptions are pushes, which are never silenced.
    if (command == null || !command.has(Flag.PUBSUB) || !command.has(Flag.WHILE_SUBSCRIBED)) {
      out.truncate(replyStart);
    }
    if (before == Client.Replies.SKIP_NEXT && !setsMode) {
      client.replies = Client.Replies.ON;
    }
  }

  /** CLIENT CACHING lasts over other CLIENT commands, and to the end of a transaction. */
  private static void expireCaching(Client client, @Nullable Command command) {
    Tracking tracking = client.tracking();
    if (tracking != null
        && tracking.caching()
        && !isInTransaction(client)
        && (command == null || !command.fullName().startsWith("client|"))) {
      client.setTracking(tracking.withCaching(false));
    }
  }
}
