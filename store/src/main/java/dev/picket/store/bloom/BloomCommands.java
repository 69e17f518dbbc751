package dev.picket.store.bloom;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.collection.Allowance;
import dev.picket.store.collection.Doubles;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** RedisBloom's commands for Bloom filters. */
public final class BloomCommands {
  // Replicas and the AOF get the commands that rely on these, so they can never change.
  private static final double DEFAULT_ERROR_RATE = 0.01;
  private static final int DEFAULT_CAPACITY = 100;
  private static final int DEFAULT_EXPANSION = 2;

  private static final Allowance SIZE =
      Allowance.ofValue("a Bloom filter", BloomValue.MAX_MEBIBYTES);

  /** What BF.INFO tells, in its order. */
  private enum Fact {
    CAPACITY("Capacity"),
    SIZE("Size"),
    FILTERS("Number of filters"),
    ITEMS("Number of items inserted"),
    EXPANSION("Expansion rate");

    final String label;

    Fact(String label) {
      this.label = label;
    }
  }

  private BloomCommands() {}

  public static void addTo(CommandTable table) {
    Stream.of(
            writer("bf.reserve", -4, BloomCommands::reserve)
                .help(
                    "<key> <error-rate> <capacity> [EXPANSION <factor> | NONSCALING]",
                    "Create an empty Bloom filter."),
            writer("bf.add", 3, BloomCommands::add)
                .help("<key> <item>", "Add an item to a Bloom filter."),
            writer("bf.madd", -3, BloomCommands::addMany)
                .help("<key> <item> ...", "Add items to a Bloom filter."),
            reader("bf.exists", 3, BloomCommands::test)
                .help("<key> <item>", "Tell whether an item may have been added."),
            reader("bf.mexists", -3, BloomCommands::testMany)
                .help("<key> <item> ...", "Tell for each item whether it may have been added."),
            reader("bf.card", 2, BloomCommands::count)
                .help("<key>", "Count the items that were new to a Bloom filter."),
            reader("bf.info", -2, BloomCommands::describe)
                .help("<key> [CAPACITY|SIZE|FILTERS|ITEMS|EXPANSION]", "Describe a Bloom filter."))
        .forEach(table::add);
  }

  private static Command writer(String name, int arity, Action action) {
    return Action.command(name, arity, action).flags(WRITE, DENYOOM).key(KeyUse.INSERT);
  }

  private static Command reader(String name, int arity, Action action) {
    return Action.command(name, arity, action).flags(READONLY, FAST).key(KeyUse.READ);
  }

  private static void reserve(Request request) {
    double errorRate = Doubles.parse(request.arg(2), "ERR bad error rate");
    if (errorRate <= 0 || errorRate >= 1) {
      throw new CommandException("ERR (0 < error rate range < 1)");
    }
    long capacity = request.integer(3, "ERR bad capacity");
    if (capacity <= 0) {
      throw new CommandException("ERR (capacity should be larger than 0)");
    }
    BloomValue filter = new BloomValue(errorRate, capacity, parseExpansion(request));
    if (read(request) != null) {
      throw new CommandException("ERR item exists");
    }
    filter.grow(sizeCheck(request));
    request.db().put(request.arg(1), filter);
    request.reply().ok();
  }

  private static int parseExpansion(Request request) {
    boolean fixed = false;
    long expansion = 0;
    int at = 4;
    while (at < request.size()) {
      switch (request.keyword(at++)) {
        case "nonscaling" -> fixed = true;
        case "expansion" -> {
          if (at == request.size()) {
            throw new CommandException("ERR no expansion");
          }
          expansion = request.integer(at++, "ERR bad expansion");
          if (expansion < 1) {
            throw new CommandException("ERR expansion should be greater or equal to 1");
          }
          if (expansion > BloomValue.MAX_EXPANSION) {
            throw new CommandException("ERR expansion may not exceed " + BloomValue.MAX_EXPANSION);
          }
        }
        default -> throw CommandException.syntax();
      }
    }
    if (fixed && expansion > 0) {
      throw new CommandException("ERR Nonscaling filters cannot expand");
    }
    return fixed ? BloomValue.FIXED : expansion > 0 ? (int) expansion : DEFAULT_EXPANSION;
  }

  /** The master's heap may be larger, and what it has allowed must be done. */
  private static LongConsumer sizeCheck(Request request) {
    return request.call() == null ? SIZE::checkWhateverTheHeap : SIZE::check;
  }

  private static void add(Request request) {
    BloomValue filter = edit(request);
    boolean added = filter.add(Layer.Item.of(request.arg(2)), sizeCheck(request));
    if (added) {
      request.db().edited(request.arg(1), filter);
    }
    request.reply().bool(added);
  }

  /** An item for which there is no room gets an error of its own, and is not propagated. */
  private static void addMany(Request request) {
    BloomValue filter = edit(request);
    LongConsumer sizeCheck = sizeCheck(request);
    List<byte[]> keyAndAdded = new ArrayList<>(List.of(request.arg(1)));
    RespWriter out = request.reply().array(request.size() - 2);
    for (byte[] item : request.args(2)) {
      try {
        boolean added = filter.add(Layer.Item.of(item), sizeCheck);
        if (added) {
          keyAndAdded.add(item);
        }
        out.bool(added);
      } catch (CommandException e) {
        out.error(e.getMessage());
      }
    }
    if (keyAndAdded.size() > 1) {
      request.db().edited(request.arg(1), filter);
      request.propagateAs("BF.MADD", keyAndAdded.toArray(byte[][]::new));
    }
  }

  private static void test(Request request) {
    answerEach(request, read(request));
  }

  private static void testMany(Request request) {
    BloomValue filter = read(request);
    request.reply().array(request.size() - 2);
    answerEach(request, filter);
  }

  private static void answerEach(Request request, @Nullable BloomValue filter) {
    for (int i = 2; i < request.size(); i++) {
      request.reply().bool(filter != null && filter.contains(Layer.Item.of(request.arg(i))));
    }
  }

  private static void count(Request request) {
    BloomValue filter = read(request);
    request.reply().integer(filter == null ? 0 : filter.items());
  }

  private static void describe(Request request) {
    if (request.size() > 3) {
      throw CommandException.arity(request.command());
    }
    BloomValue filter = read(request);
    if (filter == null) {
      throw new CommandException("ERR not found");
    }
    RespWriter out = request.reply();
    if (request.size() == 2) {
      out.map(Fact.values().length);
      for (Fact fact : Fact.values()) {
        tell(out.status(fact.label), filter, fact);
      }
      return;
    }
    Fact fact =
        Arrays.stream(Fact.values())
            .filter(known -> known.name().equalsIgnoreCase(request.keyword(2)))
            .findAny()
            .orElseThrow(() -> new CommandException("ERR Invalid information value"));
    tell(out.resp3() ? out.map(1).status(fact.label) : out.array(1), filter, fact);
  }

  private static void tell(RespWriter out, BloomValue filter, Fact fact) {
    if (fact == Fact.EXPANSION && filter.expansion() == BloomValue.FIXED) {
      out.nil();
      return;
    }
    out.integer(
        switch (fact) {
          case CAPACITY -> filter.capacity();
          case SIZE -> filter.bytes();
          case FILTERS -> filter.layerCount();
          case ITEMS -> filter.items();
          case EXPANSION -> filter.expansion();
        });
  }

  private static @Nullable BloomValue read(Request request) {
    return request.db().read(request.arg(1), BloomValue.class);
  }

  private static BloomValue edit(Request request) {
    return request
        .db()
        .edit(
            request.arg(1),
            BloomValue.class,
            () -> new BloomValue(DEFAULT_ERROR_RATE, DEFAULT_CAPACITY, DEFAULT_EXPANSION));
  }
}
