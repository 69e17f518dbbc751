package dev.picket.store.engine;

import static dev.picket.resp.server.Flag.ALLOW_BUSY;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.LOADING;
import static dev.picket.resp.server.Flag.NOSCRIPT;
import static dev.picket.resp.server.Flag.STALE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** MULTI, EXEC, DISCARD, WATCH and UNWATCH. */
final class TransactionCommands {
  private static final Set<String> NEVER_QUEUED =
      Set.of("multi", "exec", "discard", "watch", "quit", "reset");
  private static final Set<String> ENDING = Set.of("discard", "quit", "reset");

  private TransactionCommands() {}

  static boolean isQueued(Command command) {
    return !NEVER_QUEUED.contains(command.fullName());
  }

  static boolean isExec(Command command) {
    return command.fullName().equals("exec");
  }

  /** Whether the command is refused while the data is over its limit. */
  static boolean needsMemory(Command command, @Nullable Transaction open) {
    if (open == null) {
      return command.has(Flag.DENYOOM);
    }
    // A queue takes memory too. But sentinels must be able to demote a master that is full.
    return isExec(command)
        ? open.addsData
        : !ENDING.contains(command.fullName()) && !command.has(Flag.ADMIN);
  }

  static List<Command> commands() {
    return List.of(
        command("multi", 1, TransactionCommands::multi)
            .flags(FAST, ALLOW_BUSY)
            .help("", "Begin a transaction."),
        command("exec", 1, TransactionCommands::exec).help("", "Run the transaction's commands."),
        command("discard", 1, TransactionCommands::discard)
            .flags(FAST, ALLOW_BUSY)
            .help("", "Drop the transaction."),
        command("watch", -2, TransactionCommands::watch)
            .flags(FAST, ALLOW_BUSY)
            .keys(KeySpec.range(1, -1, 1, KeyUse.INSPECT))
            .help("<key> ...", "Have the next EXEC do nothing if one of these keys changes."),
        command("unwatch", 1, TransactionCommands::unwatch)
            .flags(FAST, ALLOW_BUSY)
            .help("", "Forget the watched keys."));
  }

  private static Command command(String name, int arity, Action action) {
    return Action.command(name, arity, action)
        .flags(NOSCRIPT, LOADING, STALE)
        .in(Category.TRANSACTION);
  }

  private static void multi(Request request) {
    if (request.session().transaction != null) {
      throw new CommandException("ERR MULTI calls can not be nested");
    }
    request.session().transaction = new Transaction();
    request.reply().ok();
  }

  private static void exec(Request request) {
    Session session = request.session();
    Transaction transaction = session.transaction;
    if (transaction == null) {
      throw new CommandException("ERR EXEC without MULTI");
    }
    boolean touched = session.watcher.isTouched();
    session.discardTransaction();
    if (transaction.spoiled) {
      throw new CommandException("EXECABORT Transaction discarded because of previous errors.");
    }
    if (touched) {
      request.reply().nilArray();
      return;
    }
    request.reply().array(transaction.queue.size());
    for (Transaction.Queued queued : transaction.queue) {
      request.engine().runWithin(request, queued.command(), queued.words());
    }
  }

  private static void discard(Request request) {
    if (request.session().transaction == null) {
      throw new CommandException("ERR DISCARD without MULTI");
    }
    request.session().discardTransaction();
    request.reply().ok();
  }

  private static void watch(Request request) {
    if (request.session().transaction != null) {
      throw new CommandException("ERR WATCH inside MULTI is not allowed");
    }
    request.session().requireRoomFor(request.size() - 1);
    for (byte[] key : request.args(1)) {
      request.engine().watches.add(request.session().watcher, request.db(), key);
    }
    request.reply().ok();
  }

  private static void unwatch(Request request) {
    request.engine().watches.forget(request.session().watcher);
    request.reply().ok();
  }
}
