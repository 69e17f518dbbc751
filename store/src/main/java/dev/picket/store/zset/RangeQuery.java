package dev.picket.store.zset;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.Span;
import dev.picket.store.engine.Request;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One ZRANGE, ZRANGESTORE or older command of their kind. */
final class RangeQuery {
  private final ZSetValue zset;
  private final Span ranks;
  private RangeKind kind;
  private boolean backwards;
  private boolean withScores;
  private long offset;
  private long count = -1;

  /**
   * Reads the request and finds the range.
   *
   * @param keyIndex 1, or 2 where the first key is the one to store in
   * @param fixedKind null for the commands that take the kind and the direction as options
   */
  RangeQuery(Request request, int keyIndex, @Nullable RangeKind fixedKind, boolean backwards) {
    this.kind = Objects.requireNonNullElse(fixedKind, RangeKind.RANK);
    this.backwards = backwards;
    readOptions(request, keyIndex, fixedKind == null);
    Function<ZSetValue, Span> range =
        this.backwards && kind != RangeKind.RANK
            ? kind.parse(request, keyIndex + 2, keyIndex + 1)
            : kind.parse(request, keyIndex + 1, keyIndex + 2);
    zset = ZSetCommands.read(request, keyIndex);
    Span whole = range.apply(zset);
    if (kind == RangeKind.RANK) {
      ranks = directed(whole);
    } else {
      ranks = offset < 0 ? Span.EMPTY : directed(directed(whole).limit(offset, count));
    }
  }

  /** Turns ranks into places in the order of the reply, or back. */
  private Span directed(Span span) {
    return backwards ? span.mirrored(zset.size()) : span;
  }

  private void readOptions(Request request, int keyIndex, boolean free) {
    for (int i = keyIndex + 3; i < request.size(); i++) {
      String option = request.keyword(i);
      if (option.equals("withscores") && keyIndex == 1) {
        withScores = true;
      } else if (option.equals("limit") && i + 2 < request.size()) {
        offset = request.integer(++i);
        count = request.integer(++i);
      } else if (option.equals("rev") && free && !backwards) {
        backwards = true;
      } else if (option.equals("byscore") && free && kind == RangeKind.RANK) {
        kind = RangeKind.SCORE;
      } else if (option.equals("bylex") && free && kind == RangeKind.RANK) {
        kind = RangeKind.LEX;
      } else {
        throw CommandException.syntax();
      }
    }
    if (count != -1 && kind == RangeKind.RANK) {
      throw new CommandException(
          "ERR syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX");
    }
    if (withScores && kind == RangeKind.LEX) {
      throw new CommandException(
          "ERR syntax error, WITHSCORES not supported in combination with BYLEX");
    }
  }

  void reply(RespWriter out) {
    zset.forEach(
        ranks.from(),
        ranks.to(),
        backwards,
        ZSetCommands.beginMembers(out, ranks.length(), withScores));
  }

  /** Among unequal scores, what a range of bytes finds depends on the shape of the structure. */
  void propagateByRank(Request request) {
    if (kind == RangeKind.LEX) {
      boolean isEmpty = ranks.length() == 0;
      request.propagateAs(
          "ZRANGESTORE",
          request.arg(1),
          request.arg(2),
          Text.bytes(isEmpty ? 1 : ranks.from()),
          Text.bytes(isEmpty ? 0 : ranks.to() - 1));
    }
  }

  ZSetValue toValue(CompactLimits limits) {
    ZSetValue result = new ZSetValue();
    zset.forEach(
        ranks.from(), ranks.to(), backwards, (member, score) -> result.add(member, score, limits));
    return result;
  }
}
