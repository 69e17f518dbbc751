package dev.picket.store.keys;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The commands that work on a key whatever its type. */
public final class KeyCommands {
  private static final String SAME_OBJECTS = "ERR source and destination objects are the same";

  private KeyCommands() {}

  /** These, and those about expiry, objects and whole databases. */
  public static void addTo(CommandTable table) {
    List<Command> all = new ArrayList<>(commands());
    all.addAll(ExpiryCommands.commands());
    all.forEach(command -> table.add(command.in(Category.KEYSPACE)));
    table.add(ObjectCommand.create());
    DatabaseCommands.commands().forEach(table::add);
  }

  private static List<Command> commands() {
    KeySpec removed = KeySpec.range(1, -1, 1, KeyUse.REMOVE);
    KeySpec inspected = KeySpec.range(1, -1, 1, KeyUse.INSPECT);
    return List.of(
        Action.command("del", -2, KeyCommands::delete)
            .flags(WRITE)
            .keys(removed)
            .help("<key> ...", "Delete keys."),
        Action.command("unlink", -2, KeyCommands::delete)
            .flags(WRITE, FAST)
            .keys(removed)
            .help("<key> ...", "Delete keys."),
        Action.command("exists", -2, request -> count(request, request.db()::peek))
            .flags(READONLY, FAST)
            .keys(inspected)
            .help("<key> ...", "Count those that exist."),
        Action.command("touch", -2, request -> count(request, request.db()::find))
            .flags(READONLY, FAST)
            .keys(inspected)
            .help("<key> ...", "Count those that exist, and mark them as used."),
        Action.command("type", 2, KeyCommands::type)
            .flags(READONLY, FAST)
            .key(KeyUse.INSPECT)
            .help("<key>", "Get the type of a value."),
        Action.command("rename", 3, KeyCommands::rename)
            .flags(WRITE)
            .key(KeyUse.TAKE)
            .keys(KeySpec.range(2, 2, 1, KeyUse.OVERWRITE))
            .help("<key> <name>", "Rename a key, replacing any of that name."),
        Action.command("renamenx", 3, KeyCommands::renameIfFree)
            .flags(WRITE, FAST)
            .key(KeyUse.TAKE)
            .keys(KeySpec.range(2, 2, 1, KeyUse.CREATE))
            .help("<key> <name>", "Rename a key, unless the name is taken."),
        Action.command("move", 3, KeyCommands::move)
            .flags(WRITE, FAST)
            .key(KeyUse.EXCHANGE)
            .help("<key> <database>", "Move a key to another database."),
        Action.command("copy", -3, KeyCommands::copy)
            .flags(WRITE, DENYOOM)
            .key(KeyUse.READ)
            .keys(KeySpec.range(2, 2, 1, KeyUse.OVERWRITE))
            .help("<key> <name> [DB <database>] [REPLACE]", "Copy a key with its expiry."),
        Action.command("keys", 2, KeyCommands::keys)
            .flags(READONLY)
            .in(Category.DANGEROUS)
            .help("<pattern>", "List all the keys that match a glob."),
        Action.command("scan", -2, KeyCommands::scan)
            .flags(READONLY)
            .help(
                "<cursor> [MATCH <pattern>] [COUNT <count>] [TYPE <type>]",
                "List the keys, a few at a time."),
        Action.command("randomkey", 1, KeyCommands::randomKey)
            .flags(READONLY)
            .help("", "Get the name of some key."));
  }

  private static void delete(Request request) {
    int deleted = 0;
    for (int i = 1; i < request.size(); i++) {
      if (request.db().remove(request.arg(i))) {
        request.announce(KeyEvent.DEL, request.arg(i));
        deleted++;
      }
    }
    request.reply().integer(deleted);
  }

  private static void count(Request request, Function<byte[], @Nullable Object> lookUp) {
    int found = 0;
    for (int i = 1; i < request.size(); i++) {
      found += lookUp.apply(request.arg(i)) == null ? 0 : 1;
    }
    request.reply().integer(found);
  }

  private static void type(Request request) {
    Object value = request.db().peek(request.arg(1));
    request.reply().status(value == null ? "none" : Value.typeOf(value));
  }

  private static void rename(Request request) {
    Object value = existing(request);
    if (!Arrays.equals(request.arg(1), request.arg(2))) {
      rename(request, value);
    }
    request.reply().ok();
  }

  private static void renameIfFree(Request request) {
    Object value = existing(request);
    boolean free = request.db().find(request.arg(2)) == null;
    if (free) {
      rename(request, value);
    }
    request.reply().integer(free ? 1 : 0);
  }

  private static void rename(Request request, Object value) {
    transfer(request, value, request.db(), request.arg(2));
    request.announce(KeyEvent.RENAME_FROM, request.arg(1));
    request.announce(KeyEvent.RENAME_TO, request.arg(2));
  }

  private static Object existing(Request request) {
    Object value = request.db().find(request.arg(1));
    if (value == null) {
      throw new CommandException("ERR no such key");
    }
    return value;
  }

  private static void move(Request request) {
    Database target = DatabaseCommands.named(request, 2);
    if (target == request.db()) {
      throw new CommandException(SAME_OBJECTS);
    }
    Object value = request.db().find(request.arg(1));
    if (value == null || target.find(request.arg(1)) != null) {
      request.reply().integer(0);
      return;
    }
    transfer(request, value, target, request.arg(1));
    request.announce(KeyEvent.MOVE_FROM, request.arg(1));
    request.engine().keyEvents().announce(KeyEvent.MOVE_TO, target, request.arg(1));
    request.reply().integer(1);
  }

  private static void copy(Request request) {
    Database target = request.db();
    boolean replace = false;
    for (int i = 3; i < request.size(); i++) {
      if (request.keyword(i).equals("replace")) {
        replace = true;
      } else if (request.keyword(i).equals("db") && i + 1 < request.size()) {
        target = DatabaseCommands.named(request, ++i);
      } else {
        throw CommandException.syntax();
      }
    }
    if (target == request.db() && Arrays.equals(request.arg(1), request.arg(2))) {
      throw new CommandException(SAME_OBJECTS);
    }
    request.countReads(true);
    Object value = request.db().find(request.arg(1));
    request.countReads(false);
    if (value == null || (!replace && target.find(request.arg(2)) != null)) {
      request.reply().integer(0);
      return;
    }
    place(request, value instanceof Value own ? own.copy() : value, target, request.arg(2));
    request.engine().keyEvents().announce(KeyEvent.COPY_TO, target, request.arg(2));
    request.reply().integer(1);
  }

  private static void transfer(Request request, Object value, Database target, byte[] name) {
    place(request, value, target, name);
    target.setUsage(name, request.db().usage(request.arg(1)));
    request.db().remove(request.arg(1));
  }

  /** Stores the value with the expiry of the request's first key. */
  private static void place(Request request, Object value, Database target, byte[] name) {
    // It counts as a new key even if it replaces one.
    target.remove(name);
    target.put(name, value);
    target.setExpiry(name, request.db().expiresAtMillis(request.arg(1)));
  }

  private static void keys(Request request) {
    List<byte[]> found = new ArrayList<>();
    BiConsumer<byte[], Object> visitor =
        (key, value) -> {
          if (Scan.matches(request.arg(1), key)) {
            found.add(key);
          }
        };
    long cursor = 0;
    do {
      cursor = request.db().scan(cursor, visitor);
    } while (cursor != 0);
    found.forEach(request.reply().array(found.size())::bulk);
  }

  private static void scan(Request request) {
    Scan scan = new Scan(request, 1);
    scan.run(2, cursor -> request.db().size() == 0 ? 0 : request.db().scan(cursor, scan::offerKey));
  }

  private static void randomKey(Request request) {
    byte[] key = request.db().randomKey(request.random());
    if (key == null) {
      request.reply().nil();
    } else {
      request.reply().bulk(key);
    }
  }
}
