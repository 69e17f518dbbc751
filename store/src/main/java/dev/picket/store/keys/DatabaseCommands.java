package dev.picket.store.keys;

import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.LOADING;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.STALE;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Keyspace;
import java.util.List;

/** The commands about whole databases. */
final class DatabaseCommands {
  private DatabaseCommands() {}

  static List<Command> commands() {
    return List.of(
        Action.command("select", 2, DatabaseCommands::select)
            .flags(LOADING, STALE, FAST)
            .in(Category.CONNECTION)
            .help("<database>", "Use another database."),
        Action.command("dbsize", 1, request -> request.reply().integer(request.db().size()))
            .flags(READONLY, FAST)
            .in(Category.KEYSPACE)
            .help("", "Count the keys."),
        sweeping("swapdb", 3, DatabaseCommands::swap)
            .flags(FAST)
            .help("<database> <database>", "Exchange the keys of two databases."),
        sweeping("flushdb", -1, request -> flush(request, List.of(request.db())))
            .help("[ASYNC|SYNC]", "Delete every key of this database."),
        sweeping("flushall", -1, request -> flush(request, request.keyspace().databases()))
            .help("[ASYNC|SYNC]", "Delete every key of every database."));
  }

  private static Command sweeping(String name, int arity, Action action) {
    return Action.command(name, arity, action)
        .flags(WRITE)
        .in(Category.KEYSPACE, Category.DANGEROUS);
  }

  /** The database whose number is this argument. */
  static Database named(Request request, int index) {
    long number = request.integer(index);
    if (number != (int) number) {
      throw new CommandException(
          "ERR value is out of range, value must between "
              + Integer.MIN_VALUE
              + " and "
              + Integer.MAX_VALUE);
    }
    return request.keyspace().database(number);
  }

  private static void select(Request request) {
    request.session().select(named(request, 1));
    request.reply().ok();
  }

  private static void swap(Request request) {
    int first = swapped(request, 1, "ERR invalid first DB index");
    int second = swapped(request, 2, "ERR invalid second DB index");
    Keyspace keyspace = request.keyspace();
    if (keyspace.database(first) != keyspace.database(second)) {
      keyspace.swap(keyspace.database(first), keyspace.database(second));
    }
    request.reply().ok();
  }

  private static int swapped(Request request, int index, String error) {
    long number = request.integer(index, error);
    if (number != (int) number) {
      throw new CommandException(error);
    }
    return (int) number;
  }

  /** Either mode takes constant time, and leaves the old keys to the garbage collector. */
  private static void flush(Request request, List<Database> databases) {
    if (request.size() > 2
        || (request.size() == 2 && !List.of("async", "sync").contains(request.keyword(1)))) {
      throw CommandException.syntax();
    }
    databases.forEach(Database::clear);
    request.reply().ok();
  }
}
