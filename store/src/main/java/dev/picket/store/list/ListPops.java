package dev.picket.store.list;

import static dev.picket.resp.server.Flag.BLOCKING;
import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.NOSCRIPT;

import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.collection.Counts;
import dev.picket.store.collection.Pops;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;
import java.util.List;

/** The commands that pop or move elements. Those that may wait propagate as ones that do not. */
final class ListPops {
  private static final String ENDS = "<source> <target> LEFT|RIGHT LEFT|RIGHT";
  private static final String MANY = "<numkeys> <key> ... LEFT|RIGHT [COUNT <count>]";

  private ListPops() {}

  static List<Command> commands() {
    KeySpec beforeTimeout = KeySpec.range(1, -2, 1, KeyUse.TAKE);
    return List.of(
        Action.command("lpop", -2, request -> pop(request, End.LEFT))
            .flags(FAST)
            .key(KeyUse.TAKE)
            .help("<key> [<count>]", "Take elements from the left."),
        Action.command("rpop", -2, request -> pop(request, End.RIGHT))
            .flags(FAST)
            .key(KeyUse.TAKE)
            .help("<key> [<count>]", "Take elements from the right."),
        Action.command("blpop", -3, request -> popOrWait(request, End.LEFT))
            .flags(NOSCRIPT, BLOCKING)
            .keys(beforeTimeout)
            .help("<key> ... <seconds>", "Take from the left of the first list, or wait for one."),
        Action.command("brpop", -3, request -> popOrWait(request, End.RIGHT))
            .flags(NOSCRIPT, BLOCKING)
            .keys(beforeTimeout)
            .help("<key> ... <seconds>", "Take from the right of the first list, or wait for one."),
        Action.command("lmpop", -4, ListPops::popMany)
            .keys(KeySpec.counted(1, KeyUse.TAKE))
            .help(MANY, "Take elements from the first list that exists."),
        Action.command("blmpop", -5, ListPops::popManyOrWait)
            .flags(BLOCKING)
            .keys(KeySpec.counted(2, KeyUse.TAKE))
            .help("<seconds> " + MANY, "Take elements from the first list, or wait for one."),
        mover("lmove", 5, request -> move(request, End.parse(request, 3), End.parse(request, 4)))
            .help(ENDS, "Move an element from an end of one list to an end of another."),
        mover("rpoplpush", 3, request -> move(request, End.RIGHT, End.LEFT))
            .help("<source> <target>", "Move the last element to the left of another list."),
        mover(
                "blmove",
                6,
                request -> moveOrWait(request, End.parse(request, 3), End.parse(request, 4)))
            .flags(NOSCRIPT, BLOCKING)
            .help(ENDS + " <seconds>", "Move an element between lists, or wait for one."),
        mover("brpoplpush", 4, request -> moveOrWait(request, End.RIGHT, End.LEFT))
            .flags(NOSCRIPT, BLOCKING)
            .help(
                "<source> <target> <seconds>",
                "Move the last element to the left of another list, or wait for one."));
  }

  private static Command mover(String name, int arity, Action action) {
    return Action.command(name, arity, action)
        .flags(DENYOOM)
        .key(KeyUse.TAKE)
        .keys(KeySpec.range(2, 2, 1, KeyUse.INSERT));
  }

  private static void pop(Request request, End end) {
    if (request.size() > 3) {
      throw CommandException.arity(request.command());
    }
    boolean counted = request.size() == 3;
    long count = counted ? Counts.toPop(request, 2) : 1;
    ListValue list = request.db().edit(request.arg(1), ListValue.class);
    if (list == null && counted) {
      request.reply().nilArray();
    } else if (list == null) {
      request.reply().nil();
    } else {
      int taken = (int) Math.min(count, list.size());
      if (counted) {
        request.reply().array(taken);
      }
      take(request, request.arg(1), list, end, taken);
    }
  }

  private static void take(Request request, byte[] key, ListValue list, End end, int count) {
    for (int i = 0; i < count; i++) {
      request.reply().bulk(list.pop(end));
    }
    if (count > 0) {
      request.db().edited(key, list);
      request.announceRemoval(end.popped, key);
    }
  }

  private static void popOrWait(Request first, End end) {
    Pops.orWait(
        first,
        ListValue.class,
        (request, key) -> {
          request.reply().array(2).bulk(key);
          take(request, key, ListCommands.edit(request, key), end, 1);
          request.propagateAs(end.popCommand, key);
        });
  }

  private static void popMany(Request request) {
    Pops.Many<End> many = Pops.Many.parse(request, 1, index -> End.parse(request, index));
    Pops.now(request, many.keys(), ListValue.class, taker(many));
  }

  private static void popManyOrWait(Request request) {
    Pops.Many<End> many = Pops.Many.parse(request, 2, index -> End.parse(request, index));
    Pops.orWait(request, many.keys(), ListValue.class, Pops.timeoutMillis(request, 1), taker(many));
  }

  private static Pops.Taker taker(Pops.Many<End> many) {
    return (request, key) -> {
      ListValue list = ListCommands.edit(request, key);
      int count = (int) Math.min(many.count(), list.size());
      request.reply().array(2).bulk(key).array(count);
      take(request, key, list, many.end(), count);
      request.propagateAs(many.end().popCommand, key, Text.bytes(count));
    };
  }

  /** Returns false if there was nothing to move. */
  private static boolean move(Request request, End from, End to) {
    ListValue source = request.db().edit(request.arg(1), ListValue.class);
    if (source == null) {
      request.reply().nil();
      return false;
    }
    ListValue target = ListCommands.edit(request, request.arg(2));
    byte[] element = source.pop(from);
    target.push(to, element);
    request.db().edited(request.arg(2), target);
    request.announce(to.pushed, request.arg(2));
    request.db().edited(request.arg(1), source);
    request.announceRemoval(from.popped, request.arg(1));
    request.reply().bulk(element);
    return true;
  }

  private static void moveOrWait(Request request, End from, End to) {
    long timeoutMillis = Pops.timeoutMillis(request, request.size() - 1);
    if (request.mayBlock() && request.db().read(request.arg(1), ListValue.class) == null) {
      request.block(
          List.of(request.arg(1)),
          ListValue.class,
          timeoutMillis,
          (retry, key) -> moveOrWait(retry, from, to));
    } else if (move(request, from, to)) {
      request.propagateAs(
          "LMOVE", request.arg(1), request.arg(2), Text.bytes(from.name()), Text.bytes(to.name()));
    }
  }
}
