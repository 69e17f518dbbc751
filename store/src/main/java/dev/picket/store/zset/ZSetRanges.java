package dev.picket.store.zset;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.server.Command;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.CompactSettings;
import dev.picket.store.collection.Span;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The commands that read, count or remove a range of a sorted set. */
final class ZSetRanges {
  private static final String LIMIT = " [LIMIT <offset> <count>]";
  private static final String FREE = "<key> <start> <stop> [BYSCORE|BYLEX] [REV]" + LIMIT;

  private ZSetRanges() {}

  static List<Command> commands(CompactSettings settings) {
    return List.of(
        reader("zrange", null, false).help(FREE + " [WITHSCORES]", "Get a range of the members."),
        reader("zrevrange", RangeKind.RANK, true)
            .help("<key> <start> <stop> [WITHSCORES]", "Get members by rank, the highest first."),
        reader("zrangebyscore", RangeKind.SCORE, false)
            .help("<key> <min> <max> [WITHSCORES]" + LIMIT, "Get members by score."),
        reader("zrevrangebyscore", RangeKind.SCORE, true)
            .help(
                "<key> <max> <min> [WITHSCORES]" + LIMIT,
                "Get members by score, the highest first."),
        reader("zrangebylex", RangeKind.LEX, false)
            .help("<key> <min> <max>" + LIMIT, "Get members of one score by their bytes."),
        reader("zrevrangebylex", RangeKind.LEX, true)
            .help(
                "<key> <max> <min>" + LIMIT,
                "Get members of one score by their bytes, the highest first."),
        Action.command("zrangestore", -5, request -> store(request, settings.limits()))
            .flags(WRITE, DENYOOM)
            .key(KeyUse.OVERWRITE)
            .keys(KeySpec.range(2, 2, 1, KeyUse.READ))
            .help("<target> " + FREE, "Store a range of the members."),
        counter("zcount", RangeKind.SCORE, "Count the members in a range of scores."),
        counter("zlexcount", RangeKind.LEX, "Count members of one score by their bytes."),
        remover(
            KeyEvent.ZREMRANGEBYRANK, RangeKind.RANK, "Remove the members in a range of ranks."),
        remover(
            KeyEvent.ZREMRANGEBYSCORE, RangeKind.SCORE, "Remove the members in a range of scores."),
        remover(
            KeyEvent.ZREMRANGEBYLEX, RangeKind.LEX, "Remove members of one score by their bytes."));
  }

  private static Command reader(String name, @Nullable RangeKind kind, boolean backwards) {
    return Action.command(
            name, -4, request -> new RangeQuery(request, 1, kind, backwards).reply(request.reply()))
        .flags(READONLY)
        .key(KeyUse.READ);
  }

  private static Command counter(String name, RangeKind kind, String summary) {
    return Action.command(name, 4, request -> count(request, kind))
        .flags(READONLY, FAST)
        .key(KeyUse.READ)
        .help("<key> <min> <max>", summary);
  }

  private static Command remover(KeyEvent name, RangeKind kind, String summary) {
    return Action.command(name.label(), 4, request -> remove(request, name, kind))
        .flags(WRITE)
        .key(KeyUse.DELETE)
        .help("<key> <min> <max>", summary);
  }

  private static void store(Request request, CompactLimits limits) {
    request.countReads(true);
    RangeQuery query = new RangeQuery(request, 2, null, false);
    ZSetValue result = query.toValue(limits);
    long changesBefore = request.engine().changes();
    request.storeResult(KeyEvent.ZRANGESTORE, request.arg(1), result);
    if (request.engine().changes() != changesBefore) {
      query.propagateByRank(request);
    }
    request.reply().integer(result.size());
  }

  private static void count(Request request, RangeKind kind) {
    request
        .reply()
        .integer(kind.parse(request, 2, 3).apply(ZSetCommands.read(request, 1)).length());
  }

  private static void remove(Request request, KeyEvent event, RangeKind kind) {
    Function<ZSetValue, Span> range = kind.parse(request, 2, 3);
    ZSetValue zset = ZSetCommands.edit(request, request.arg(1));
    Span ranks = range.apply(zset);
    if (ranks.length() > 0) {
      zset.remove(ranks.from(), ranks.to());
      request.db().edited(request.arg(1), zset);
      request.announceRemoval(event, request.arg(1));
      if (kind == RangeKind.LEX) {
        // Among unequal scores, what the range finds depends on the shape of the structure.
        request.propagateAs(
            "ZREMRANGEBYRANK",
            request.arg(1),
            Text.bytes(ranks.from()),
            Text.bytes(ranks.to() - 1));
      }
    }
    request.reply().integer(ranks.length());
  }
}
