package dev.picket.store.zset;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactSettings;
import dev.picket.store.collection.Doubles;
import dev.picket.store.collection.RandomMembers;
import dev.picket.store.collection.Replies;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keys.Scan;
import java.util.List;
import java.util.Objects;
import java.util.function.ObjDoubleConsumer;
import java.util.stream.Stream;

/** The commands for sorted sets that name their members, and the way in to all the others. */
public final class ZSetCommands {
  /** Stands for a missing key when reading. */
  private static final ZSetValue NONE = new ZSetValue();

  private ZSetCommands() {}

  public static void addTo(CommandTable table, CompactSettings settings) {
    Stream.of(
            commands(settings),
            ZSetRanges.commands(settings),
            ZSetPops.commands(),
            Combination.commands(settings))
        .flatMap(List::stream)
        .forEach(command -> table.add(command.in(Category.SORTEDSET)));
  }

  private static List<Command> commands(CompactSettings settings) {
    return List.of(
        Action.command("zadd", -4, request -> new Addition(request, false).run(settings.limits()))
            .flags(WRITE, DENYOOM, FAST)
            .key(KeyUse.UPDATE)
            .help(
                "<key> [NX|XX] [GT|LT] [CH] [INCR] <score> <member> ...",
                "Add members, or change their scores."),
        Action.command("zincrby", 4, request -> new Addition(request, true).run(settings.limits()))
            .flags(WRITE, DENYOOM, FAST)
            .key(KeyUse.EXCHANGE)
            .help("<key> <amount> <member>", "Add to a member's score."),
        Action.command("zrem", -3, ZSetCommands::remove)
            .flags(WRITE, FAST)
            .key(KeyUse.DELETE)
            .help("<key> <member> ...", "Remove members."),
        Action.command("zcard", 2, request -> request.reply().integer(read(request, 1).size()))
            .flags(READONLY, FAST)
            .key(KeyUse.INSPECT)
            .help("<key>", "Count the members."),
        Action.command(
                "zscore",
                3,
                request -> replyScore(request.reply(), read(request, 1).score(request.arg(2))))
            .flags(READONLY, FAST)
            .key(KeyUse.READ)
            .help("<key> <member>", "Get a member's score."),
        Action.command("zmscore", -3, ZSetCommands::scores)
            .flags(READONLY, FAST)
            .key(KeyUse.READ)
            .help("<key> <member> ...", "Get the scores of members."),
        Action.command("zrank", 3, request -> rank(request, false))
            .flags(READONLY, FAST)
            .key(KeyUse.READ)
            .help("<key> <member>", "Count the members before this one."),
        Action.command("zrevrank", 3, request -> rank(request, true))
            .flags(READONLY, FAST)
            .key(KeyUse.READ)
            .help("<key> <member>", "Count the members after this one."),
        Action.command("zrandmember", -2, ZSetCommands::random)
            .flags(READONLY)
            .key(KeyUse.READ)
            .withTips("nondeterministic_output")
            .help(
                "<key> [<count> [WITHSCORES]]",
                "Pick members by chance. A negative count allows repeats."),
        Action.command("zscan", -3, ZSetCommands::scan)
            .flags(READONLY)
            .key(KeyUse.READ)
            .withTips("nondeterministic_output")
            .help(
                "<key> <cursor> [MATCH <pattern>] [COUNT <count>]",
                "List the members with their scores, a few at a time."));
  }

  private static void remove(Request request) {
    ZSetValue zset = edit(request, request.arg(1));
    int removed = 0;
    for (int i = 2; i < request.size(); i++) {
      removed += zset.remove(request.arg(i)) ? 1 : 0;
    }
    if (removed > 0) {
      request.db().edited(request.arg(1), zset);
      request.announceRemoval(KeyEvent.ZREM, request.arg(1));
    }
    request.reply().integer(removed);
  }

  private static void scores(Request request) {
    ZSetValue zset = read(request, 1);
    RespWriter out = request.reply().array(request.size() - 2);
    for (int i = 2; i < request.size(); i++) {
      replyScore(out, zset.score(request.arg(i)));
    }
  }

  private static void rank(Request request, boolean backwards) {
    ZSetValue zset = read(request, 1);
    int rank = zset.rank(request.arg(2));
    if (rank < 0) {
      request.reply().nil();
    } else {
      request.reply().integer(backwards ? zset.size() - 1 - rank : rank);
    }
  }

  private static void random(Request request) {
    RandomMembers.reply(
        request,
        ZSetValue.class,
        "withscores",
        (RespWriter out, Scored scored) -> replyScore(out, scored.score));
  }

  private static void scan(Request request) {
    Scan scan = new Scan(request, 2);
    ZSetValue zset = read(request, 1);
    if (zset.isEmpty()) {
      scan.replyEmpty();
    } else {
      scan.run(
          3,
          cursor ->
              zset.scan(cursor, (member, score) -> scan.offer(member, scanText(zset, score))));
    }
  }

  /** Here alone Redis shows how its compact form keeps a score: as an integer, where it can. */
  private static byte[] scanText(ZSetValue zset, double score) {
    return zset.isCompact() && score == Math.rint(score) && Math.abs(score) <= 0x1p62
        ? Text.bytes((long) score)
        : Text.bytes(Doubles.format(score));
  }

  /** NaN, which stands for no score, gives a null. */
  static void replyScore(RespWriter out, double score) {
    if (Double.isNaN(score)) {
      out.nil();
    } else {
      out.decimal(Doubles.format(score));
    }
  }

  /** Begins a list of so many members, and returns what writes each. */
  static ObjDoubleConsumer<byte[]> beginMembers(RespWriter out, int count, boolean withScores) {
    Replies.beginItems(out, count, withScores);
    return withScores
        ? (member, score) -> replyScore(Replies.beginPair(out).bulk(member), score)
        : (member, score) -> out.bulk(member);
  }

  static ZSetValue read(Request request, int keyIndex) {
    return Objects.requireNonNullElse(
        request.db().read(request.arg(keyIndex), ZSetValue.class), NONE);
  }

  static ZSetValue edit(Request request, byte[] key) {
    return request.db().edit(key, ZSetValue.class, ZSetValue::new);
  }
}
