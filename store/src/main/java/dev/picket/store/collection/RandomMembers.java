package dev.picket.store.collection;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.CommandException;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Dict;
import dev.picket.store.keyspace.Value;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** What SRANDMEMBER, HRANDFIELD and ZRANDMEMBER do. */
public final class RandomMembers {
  private static final Allowance REPEATS = new Allowance("the reply to a negative count", 64);

  private static final int SMALLEST_ITEM_BYTES = "$0\r\n\r\n".length();

  private RandomMembers() {}

  /** Answers a command that has a key and perhaps a count. */
  public static <N extends Dict.Node, V extends Value & Population<N>> void reply(
      Request request, Class<V> type) {
    if (request.size() > 3) {
      throw CommandException.syntax();
    }
    if (request.size() == 2) {
      V value = request.db().read(request.arg(1), type);
      Replies.bulkOrNil(
          request.reply(), value == null ? null : value.random(request.random()).key());
    } else {
      draw(request, type, Counts.signed(request, 2), null);
    }
  }

  /** The same for a command with an option that asks for a detail of each member. */
  public static <N extends Dict.Node, V extends Value & Population<N>> void reply(
      Request request, Class<V> type, String option, BiConsumer<RespWriter, N> detail) {
    if (request.size() <= 3) {
      reply(request, type);
      return;
    }
    long count = Counts.signed(request, 2);
    if (request.size() > 4 || !request.keyword(3).equals(option)) {
      throw CommandException.syntax();
    }
    if (Math.abs(count) > Long.MAX_VALUE / 2) {
      throw new CommandException("ERR value is out of range");
    }
    draw(request, type, count, detail);
  }

  private static <N extends Dict.Node, V extends Value & Population<N>> void draw(
      Request request, Class<V> type, long count, @Nullable BiConsumer<RespWriter, N> detail) {
    V value = request.db().read(request.arg(1), type);
    RespWriter out = request.reply();
    Consumer<N> write =
        detail == null
            ? item -> out.bulk(item.key())
            : item -> detail.accept(Replies.beginPair(out).bulk(item.key()), item);
    if (value == null) {
      out.array(0);
    } else if (count >= 0) {
      List<N> sample = value.sample(count, request.random());
      Replies.beginItems(out, sample.size(), detail != null);
      sample.forEach(write);
    } else {
      REPEATS.check(Math.min(-count, Integer.MAX_VALUE) * SMALLEST_ITEM_BYTES);
      Replies.beginItems(out, (int) -count, detail != null);
      repeat(request, value, (int) -count, write);
    }
  }

  private static <N extends Dict.Node> void repeat(
      Request request, Population<N> population, int count, Consumer<N> write) {
    RandomGenerator random = request.random();
    List<N> all = population.isLargeShare(count) ? population.toList() : null;
    int start = request.reply().size();
    for (int i = 0; i < count; i++) {
      REPEATS.check(request.reply().size() - start);
      write.accept(all == null ? population.random(random) : all.get(random.nextInt(all.size())));
    }
  }
}
