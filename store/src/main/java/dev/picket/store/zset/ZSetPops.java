package dev.picket.store.zset;

import static dev.picket.resp.server.Flag.BLOCKING;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.NOSCRIPT;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.collection.Counts;
import dev.picket.store.collection.Pops;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import java.util.List;
import java.util.function.ObjDoubleConsumer;

/** The commands that pop members. Those that may wait propagate as ones that do not. */
final class ZSetPops {
  private static final String MANY = "<numkeys> <key> ... MIN|MAX [COUNT <count>]";

  private enum End {
    MIN,
    MAX;

    static End parse(Request request, int index) {
      return switch (request.keyword(index)) {
        case "min" -> MIN;
        case "max" -> MAX;
        default -> throw CommandException.syntax();
      };
    }
  }

  private ZSetPops() {}

  static List<Command> commands() {
    KeySpec beforeTimeout = KeySpec.range(1, -2, 1, KeyUse.TAKE);
    return List.of(
        Action.command("zpopmin", -2, request -> pop(request, End.MIN))
            .flags(WRITE, FAST)
            .key(KeyUse.TAKE)
            .help("<key> [<count>]", "Take the lowest members."),
        Action.command("zpopmax", -2, request -> pop(request, End.MAX))
            .flags(WRITE, FAST)
            .key(KeyUse.TAKE)
            .help("<key> [<count>]", "Take the highest members."),
        Action.command("bzpopmin", -3, request -> popOrWait(request, End.MIN))
            .flags(WRITE, NOSCRIPT, BLOCKING, FAST)
            .keys(beforeTimeout)
            .help(
                "<key> ... <seconds>",
                "Take the lowest member of the first sorted set, or wait for one."),
        Action.command("bzpopmax", -3, request -> popOrWait(request, End.MAX))
            .flags(WRITE, NOSCRIPT, BLOCKING, FAST)
            .keys(beforeTimeout)
            .help(
                "<key> ... <seconds>",
                "Take the highest member of the first sorted set, or wait for one."),
        Action.command("zmpop", -4, ZSetPops::popMany)
            .flags(WRITE)
            .keys(KeySpec.counted(1, KeyUse.TAKE))
            .help(MANY, "Take members from the first sorted set that exists."),
        Action.command("bzmpop", -5, ZSetPops::popManyOrWait)
            .flags(WRITE, BLOCKING)
            .keys(KeySpec.counted(2, KeyUse.TAKE))
            .help("<seconds> " + MANY, "Take members from the first sorted set, or wait for one."));
  }

  private static void pop(Request request, End end) {
    if (request.size() > 3) {
      throw CommandException.syntax();
    }
    boolean counted = request.size() == 3;
    long wanted = counted ? Counts.toPop(request, 2) : 1;
    ZSetValue zset = ZSetCommands.edit(request, request.arg(1));
    int count = (int) Math.min(wanted, zset.size());
    RespWriter out = request.reply();
    take(
        request,
        request.arg(1),
        zset,
        end,
        count,
        counted ? ZSetCommands.beginMembers(out, count, true) : flat(out.array(2 * count)));
  }

  private static ObjDoubleConsumer<byte[]> flat(RespWriter out) {
    return (member, score) -> ZSetCommands.replyScore(out.bulk(member), score);
  }

  private static void take(
      Request request,
      byte[] key,
      ZSetValue zset,
      End end,
      int count,
      ObjDoubleConsumer<byte[]> writer) {
    if (count > 0) {
      int from = end == End.MIN ? 0 : zset.size() - count;
      zset.forEach(from, from + count, end == End.MAX, writer);
      zset.remove(from, from + count);
      request.db().edited(key, zset);
      request.announceRemoval(end == End.MIN ? KeyEvent.ZPOPMIN : KeyEvent.ZPOPMAX, key);
    }
  }

  private static void popOrWait(Request first, End end) {
    Pops.orWait(
        first,
        ZSetValue.class,
        (request, key) -> {
          take(
              request,
              key,
              ZSetCommands.edit(request, key),
              end,
              1,
              flat(request.reply().array(3).bulk(key)));
          request.propagateAs("ZPOP" + end, key);
        });
  }

  private static void popMany(Request request) {
    Pops.Many<End> many = Pops.Many.parse(request, 1, index -> End.parse(request, index));
    Pops.now(request, many.keys(), ZSetValue.class, taker(many));
  }

  private static void popManyOrWait(Request request) {
    Pops.Many<End> many = Pops.Many.parse(request, 2, index -> End.parse(request, index));
    Pops.orWait(request, many.keys(), ZSetValue.class, Pops.timeoutMillis(request, 1), taker(many));
  }

  private static Pops.Taker taker(Pops.Many<End> many) {
    return (request, key) -> {
      ZSetValue zset = ZSetCommands.edit(request, key);
      int count = (int) Math.min(many.count(), zset.size());
      RespWriter out = request.reply().array(2).bulk(key).array(count);
      take(
          request,
          key,
          zset,
          many.end(),
          count,
          (member, score) -> ZSetCommands.replyScore(out.array(2).bulk(member), score));
      request.propagateAs("ZPOP" + many.end(), key, Text.bytes(count));
    };
  }
}
