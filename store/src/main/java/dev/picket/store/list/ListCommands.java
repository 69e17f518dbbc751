package dev.picket.store.list;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.collection.Counts;
import dev.picket.store.collection.Replies;
import dev.picket.store.collection.Span;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import java.util.List;
import java.util.Objects;

/** The commands for lists. Those that take elements away at an end are in {@link ListPops}. */
public final class ListCommands {
  /** Stands for a missing key when reading. */
  private static final ListValue NONE = new ListValue();

  private ListCommands() {}

  public static void addTo(CommandTable table) {
    commands().forEach(command -> table.add(command.in(Category.LIST)));
    ListPops.commands().forEach(command -> table.add(command.flags(WRITE).in(Category.LIST)));
  }

  private static List<Command> commands() {
    return List.of(
        pusher(
            "lpush",
            request -> push(request, End.LEFT, edit(request)),
            "Add elements at the left."),
        pusher(
            "rpush",
            request -> push(request, End.RIGHT, edit(request)),
            "Add elements at the right."),
        pusher(
            "lpushx",
            request -> pushIfPresent(request, End.LEFT),
            "Add elements at the left of a list that exists."),
        pusher(
            "rpushx",
            request -> pushIfPresent(request, End.RIGHT),
            "Add elements at the right of a list that exists."),
        Action.command("linsert", 5, ListCommands::insert)
            .flags(WRITE, DENYOOM)
            .key(KeyUse.INSERT)
            .help("<key> BEFORE|AFTER <pivot> <element>", "Add an element next to another."),
        Action.command("lset", 4, ListCommands::set)
            .flags(WRITE, DENYOOM)
            .key(KeyUse.UPDATE)
            .help("<key> <index> <element>", "Replace the element at an index."),
        Action.command("lrem", 4, ListCommands::remove)
            .flags(WRITE)
            .key(KeyUse.DELETE)
            .help(
                "<key> <count> <element>",
                "Remove equal elements: from the right for a negative count, and all for 0."),
        Action.command("ltrim", 4, ListCommands::trim)
            .flags(WRITE)
            .key(KeyUse.DELETE)
            .help("<key> <first> <last>", "Keep only a range of the elements."),
        Action.command("llen", 2, request -> request.reply().integer(read(request).size()))
            .flags(READONLY, FAST)
            .key(KeyUse.INSPECT)
            .help("<key>", "Count the elements."),
        Action.command("lindex", 3, ListCommands::get)
            .flags(READONLY)
            .key(KeyUse.READ)
            .help("<key> <index>", "Get the element at an index."),
        Action.command("lrange", 4, ListCommands::range)
            .flags(READONLY)
            .key(KeyUse.READ)
            .help("<key> <first> <last>", "Get a range of the elements."),
        Action.command("lpos", -3, ListCommands::positions)
            .flags(READONLY)
            .key(KeyUse.READ)
            .help(
                "<key> <element> [RANK <rank>] [COUNT <count>] [MAXLEN <length>]",
                "Find the indexes of equal elements."));
  }

  private static Command pusher(String name, Action action, String summary) {
    return Action.command(name, -3, action)
        .flags(WRITE, DENYOOM, FAST)
        .key(KeyUse.INSERT)
        .help("<key> <element> ...", summary);
  }

  private static void push(Request request, End end, ListValue list) {
    for (int i = 2; i < request.size(); i++) {
      list.push(end, request.arg(i));
    }
    request.db().edited(request.arg(1), list);
    request.announce(end.pushed, request.arg(1));
    request.reply().integer(list.size());
  }

  private static void pushIfPresent(Request request, End end) {
    ListValue list = edit(request);
    if (list.isEmpty()) {
      request.reply().integer(0);
    } else {
      push(request, end, list);
    }
  }

  private static void insert(Request request) {
    int shift =
        switch (request.keyword(2)) {
          case "before" -> 0;
          case "after" -> 1;
          default -> throw CommandException.syntax();
        };
    ListValue list = edit(request);
    List<Integer> pivot = list.find(request.arg(3), End.LEFT, list.size(), 0, 1);
    if (pivot.isEmpty()) {
      request.reply().integer(list.isEmpty() ? 0 : -1);
      return;
    }
    list.insert(pivot.get(0) + shift, request.arg(4));
    request.db().edited(request.arg(1), list);
    request.announce(KeyEvent.LINSERT, request.arg(1));
    request.reply().integer(list.size());
  }

  private static void set(Request request) {
    ListValue list = edit(request);
    if (list.isEmpty()) {
      throw new CommandException("ERR no such key");
    }
    int index = index(request, list);
    if (index < 0) {
      throw new CommandException("ERR index out of range");
    }
    list.set(index, request.arg(3));
    request.db().edited(request.arg(1), list);
    request.announce(KeyEvent.LSET, request.arg(1));
    request.reply().ok();
  }

  private static void get(Request request) {
    ListValue list = read(request);
    int index = list.isEmpty() ? -1 : index(request, list);
    Replies.bulkOrNil(request.reply(), index < 0 ? null : list.get(index));
  }

  /** The index that the request names, counted from the left, or -1 if the list has none such. */
  private static int index(Request request, ListValue list) {
    long given = request.integer(2);
    long index = given < 0 ? given + list.size() : given;
    return index >= 0 && index < list.size() ? (int) index : -1;
  }

  private static void remove(Request request) {
    long count = request.integer(2);
    ListValue list = edit(request);
    long limit = count == 0 ? list.size() : Math.abs(Math.max(count, -list.size()));
    int removed = list.remove(request.arg(3), count < 0 ? End.RIGHT : End.LEFT, limit);
    if (removed > 0) {
      request.db().edited(request.arg(1), list);
      request.announceRemoval(KeyEvent.LREM, request.arg(1));
    }
    request.reply().integer(removed);
  }

  private static void trim(Request request) {
    long first = request.integer(2);
    long last = request.integer(3);
    ListValue list = edit(request);
    if (!list.isEmpty()) {
      Span kept = Span.ofIndexes(first, last, list.size());
      list.discard(End.RIGHT, list.size() - kept.to());
      list.discard(End.LEFT, kept.from());
      request.db().edited(request.arg(1), list);
      request.announceRemoval(KeyEvent.LTRIM, request.arg(1));
    }
    request.reply().ok();
  }

  private static void range(Request request) {
    long first = request.integer(2);
    long last = request.integer(3);
    ListValue list = read(request);
    Span span = Span.ofIndexes(first, last, list.size());
    list.forEach(span.from(), span.to(), request.reply().array(span.length())::bulk);
  }

  private static void positions(Request request) {
    long rank = 1;
    long count = -1;
    long within = 0;
    for (int i = 3; i < request.size(); i += 2) {
      switch (i + 1 < request.size() ? request.keyword(i) : "") {
        case "rank" -> rank = rank(request, i + 1);
        case "count" -> count = Counts.atLeast(0, request, i + 1, "ERR COUNT can't be negative");
        case "maxlen" -> within = Counts.atLeast(0, request, i + 1, "ERR MAXLEN can't be negative");
        default -> throw CommandException.syntax();
      }
    }
    ListValue list = read(request);
    List<Integer> found =
        list.find(
            request.arg(2),
            rank < 0 ? End.RIGHT : End.LEFT,
            within == 0 ? list.size() : within,
            Math.abs(rank) - 1,
            count == 0 ? list.size() : Math.max(count, 1));
    if (count >= 0) {
      request.reply().array(found.size());
    } else if (found.isEmpty()) {
      request.reply().nil();
    }
    found.forEach(request.reply()::integer);
  }

  private static long rank(Request request, int index) {
    long rank = Counts.signed(request, index);
    if (rank == 0) {
      throw new CommandException(
          "ERR RANK can't be zero: use 1 to start from the first match, 2 from the second ... or"
              + " use negative to start from the end of the list");
    }
    return rank;
  }

  private static ListValue read(Request request) {
    return Objects.requireNonNullElse(request.db().read(request.arg(1), ListValue.class), NONE);
  }

  private static ListValue edit(Request request) {
    return edit(request, request.arg(1));
  }

  static ListValue edit(Request request, byte[] key) {
    return request.db().edit(key, ListValue.class, ListValue::new);
  }
}
