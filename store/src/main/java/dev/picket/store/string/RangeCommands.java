package dev.picket.store.string;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.GrowingString;
import java.util.List;

/** The commands that read or write a part of a string. */
final class RangeCommands {
  private RangeCommands() {}

  static List<Command> commands() {
    return List.of(
        Action.command("strlen", 2, request -> request.reply().integer(length(request)))
            .flags(READONLY, FAST)
            .key(KeyUse.INSPECT)
            .help("<key>", "Get the length of a string."),
        reader("getrange"),
        reader("substr"),
        Action.command("setrange", 4, RangeCommands::setRange)
            .flags(WRITE, DENYOOM)
            .key(KeyUse.UPDATE)
            .help("<key> <offset> <value>", "Overwrite a part of a string."),
        Action.command("append", 3, RangeCommands::append)
            .flags(WRITE, DENYOOM, FAST)
            .key(KeyUse.INSERT)
            .help("<key> <value>", "Add to the end of a string."));
  }

  private static Command reader(String name) {
    return Action.command(name, 4, RangeCommands::getRange)
        .flags(READONLY)
        .key(KeyUse.READ)
        .help("<key> <first> <last>", "Get a part of a string.");
  }

  private static int length(Request request) {
    Object value = request.db().find(request.arg(1));
    return value == null ? 0 : GrowingString.lengthOf(value);
  }

  private static void getRange(Request request) {
    long first = request.integer(2);
    long last = request.integer(3);
    Object value = request.db().find(request.arg(1));
    int length = value == null ? 0 : GrowingString.lengthOf(value);
    long from = Math.max(0, first < 0 ? first + length : first);
    long through = Math.min(length - 1L, Math.max(0, last < 0 ? last + length : last));
    boolean empty = from > through || (last < first && first < 0);
    request
        .reply()
        .bulk(
            value == null || empty
                ? new byte[0]
                : GrowingString.slice(value, (int) from, (int) through + 1));
  }

  private static void setRange(Request request) {
    long offset = request.integer(2);
    if (offset < 0) {
      throw new CommandException("ERR offset is out of range");
    }
    int length = length(request);
    if (request.arg(3).length > 0) {
      length = write(request, offset, request.arg(3));
      request.announce(KeyEvent.SETRANGE, request.arg(1));
    }
    request.reply().integer(length);
  }

  private static void append(Request request) {
    Object value = request.db().find(request.arg(1));
    if (value == null) {
      request.db().put(request.arg(1), request.arg(2));
      request.reply().integer(request.arg(2).length);
    } else {
      request.reply().integer(write(request, GrowingString.lengthOf(value), request.arg(2)));
    }
    request.announce(KeyEvent.APPEND, request.arg(1));
  }

  /** Returns the new length. What the master or the AOF holds was within its limit. */
  private static int write(Request request, long offset, byte[] part) {
    long limit =
        request.call() == null
            ? Integer.MAX_VALUE
            : request.engine().server().clients().maxBulkBytes();
    if (offset > limit - part.length) {
      throw new CommandException("ERR string exceeds maximum allowed size (proto-max-bulk-len)");
    }
    byte[] key = request.arg(1);
    GrowingString string = GrowingString.edit(request.db(), key, request.db().find(key));
    string.write((int) offset, part);
    request.db().edited(key, string);
    return GrowingString.lengthOf(string);
  }
}
