package dev.picket.store.geo;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.Doubles;
import dev.picket.store.engine.Request;
import dev.picket.store.zset.ZSetValue;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.ObjDoubleConsumer;
import java.util.function.ToDoubleFunction;

/** Finds the members within a shape, and answers with them or stores them. */
final class Search {
  /** How many members are looked at before asking whether enough have been found. */
  private static final int STRIDE = 128;

  private static final int MEMBERS_PER_ZADD = 64;

  /** The distance is in the unit of the query. */
  @SuppressWarnings("ArrayRecordComponent") // Hits are never compared for equality.
  private record Hit(byte[] member, double score, double meters, double distance) {}

  private Search() {}

  static void run(Request request, Query.Form form, CompactLimits limits) {
    request.countReads(true);
    ZSetValue source = request.db().read(request.arg(form.sourceIndex), ZSetValue.class);
    Query query = new Query(request, form, source);
    List<Hit> hits = source == null ? List.of() : find(source, query);
    if (query.target == null) {
      request.reply().array(hits.size());
      hits.forEach(hit -> write(request.reply(), query, hit));
    } else {
      store(request, query, query.target, hits, limits);
      request.reply().integer(hits.size());
    }
  }

  private static List<Hit> find(ZSetValue source, Query query) {
    Point center = Objects.requireNonNull(query.center);
    Shape shape = Objects.requireNonNull(query.shape);
    long enough = query.any ? query.count : Long.MAX_VALUE;
    List<Hit> hits = new ArrayList<>();
    ObjDoubleConsumer<byte[]> collector =
        (member, score) -> {
          double meters = shape.metersWithin(center, Cell.pointOf(score));
          if (!Double.isNaN(meters) && hits.size() < enough) {
            hits.add(new Hit(member, score, meters, meters / shape.unitMeters()));
          }
        };
    for (Cell cell : shape.cellsAround(center)) {
      int from = source.countBelow((double) cell.firstScore());
      int to = source.countBelow((double) (cell.firstScore() + cell.scores()));
      for (; from < to && hits.size() < enough; from += STRIDE) {
        source.forEach(from, Math.min(to, from + STRIDE), false, collector);
      }
    }
    if (query.sorted) {
      Comparator<Hit> nearestFirst = Comparator.comparingDouble(Hit::meters);
      hits.sort(query.descending ? nearestFirst.reversed() : nearestFirst);
    }
    return query.count > 0 && query.count < hits.size() ? hits.subList(0, (int) query.count) : hits;
  }

  private static void write(RespWriter out, Query query, Hit hit) {
    if (query.details() > 0) {
      out.array(1 + query.details());
    }
    out.bulk(hit.member);
    if (query.withDistance) {
      writeDistance(out, hit.distance);
    }
    if (query.withHash) {
      out.integer((long) hit.score);
    }
    if (query.withCoordinates) {
      Cell.pointOf(hit.score).writeTo(out);
    }
  }

  static void writeDistance(RespWriter out, double distance) {
    out.bulk(Point.fixed(distance, 4));
  }

  /** Replicas get the result, since their sines may differ from ours in the last bit. */
  private static void store(
      Request request, Query query, byte[] target, List<Hit> hits, CompactLimits limits) {
    ToDoubleFunction<Hit> scoreOf = query.storesDistances ? Hit::distance : Hit::score;
    ZSetValue result = ZSetValue.forSize(hits.size(), limits);
    hits.forEach(hit -> result.add(hit.member, scoreOf.applyAsDouble(hit), limits));
    if (request.db().holds(target)) {
      request.propagateAs("DEL", target);
    }
    request.storeResult(query.storeEvent(), target, result);
    for (int from = 0; from < hits.size(); from += MEMBERS_PER_ZADD) {
      List<byte[]> words = new ArrayList<>(List.of(target));
      for (Hit hit : hits.subList(from, Math.min(hits.size(), from + MEMBERS_PER_ZADD))) {
        words.add(Text.bytes(Doubles.format(scoreOf.applyAsDouble(hit))));
        words.add(hit.member);
      }
      request.propagateAs("ZADD", words.toArray(byte[][]::new));
    }
  }
}
