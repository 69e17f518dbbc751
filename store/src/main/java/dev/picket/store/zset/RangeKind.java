package dev.picket.store.zset;

import dev.picket.resp.server.CommandException;
import dev.picket.store.collection.Doubles;
import dev.picket.store.collection.Span;
import dev.picket.store.engine.Request;
import dev.picket.store.zset.Ranking.Cut;
import java.util.Arrays;
import java.util.function.Function;

/** The three ways to name a range of a sorted set. */
enum RangeKind {
  RANK,
  SCORE,
  /** It means something only among members that all have the same score. */
  LEX;

  /** Reads the ends of a range, and returns what finds its ranks in a sorted set. */
  Function<ZSetValue, Span> parse(Request request, int lowIndex, int highIndex) {
    if (this == RANK) {
      long first = request.integer(lowIndex);
      long last = request.integer(highIndex);
      return zset -> Span.ofIndexes(first, last, zset.size());
    }
    Cut low = cut(request.arg(lowIndex), false);
    Cut high = cut(request.arg(highIndex), true);
    return zset -> {
      int from = zset.rank(low);
      return new Span(from, Math.max(from, zset.rank(high)));
    };
  }

  private Cut cut(byte[] bound, boolean upper) {
    boolean open = bound.length > 0 && bound[0] == '(';
    boolean afterEqual = upper != open;
    return this == SCORE
        ? scoreCut(Doubles.parseBound(bound, open ? 1 : 0), afterEqual)
        : lexCut(bound, afterEqual);
  }

  private static Cut scoreCut(double limit, boolean afterEqual) {
    if (Double.isNaN(limit)) {
      throw new CommandException("ERR min or max is not a float");
    }
    return (score, bytes, from, to) -> afterEqual ? score <= limit : score < limit;
  }

  private static Cut lexCut(byte[] bound, boolean afterEqual) {
    int mark = bound.length == 0 ? 0 : bound[0];
    if (bound.length == 1 && (mark == '-' || mark == '+')) {
      return (score, bytes, from, to) -> mark == '+';
    }
    if (mark != '(' && mark != '[') {
      throw new CommandException("ERR min or max not valid string range item");
    }
    return (score, bytes, from, to) -> {
      int order = Arrays.compareUnsigned(bytes, from, to, bound, 1, bound.length);
      return afterEqual ? order <= 0 : order < 0;
    };
  }
}
