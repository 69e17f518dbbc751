package dev.picket.store.zset;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.CompactSettings;
import dev.picket.store.collection.Counts;
import dev.picket.store.collection.Doubles;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Dict;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.function.ObjDoubleConsumer;

/** One union, intersection or difference of sorted sets. */
final class Combination {
  private static final String KEYS = "<numkeys> <key> ...";
  private static final String WEIGHTED = KEYS + " [WEIGHTS <weight> ...] [AGGREGATE SUM|MIN|MAX]";

  private enum Operation {
    UNION,
    INTERSECTION,
    DIFFERENCE
  }

  private enum Output {
    REPLY,
    STORE,
    COUNT
  }

  private final List<Operand> operands = new ArrayList<>();
  private final Operation operation;
  private DoubleBinaryOperator aggregate = Combination::sum;
  private boolean withScores;
  private long limit = Long.MAX_VALUE;

  static List<Command> commands(CompactSettings settings) {
    return List.of(
        reader("zunion", Operation.UNION)
            .help(WEIGHTED + " [WITHSCORES]", "Get the members of any of the keys."),
        reader("zinter", Operation.INTERSECTION)
            .help(WEIGHTED + " [WITHSCORES]", "Get the members of all of the keys."),
        reader("zdiff", Operation.DIFFERENCE)
            .help(KEYS + " [WITHSCORES]", "Get the members of only the first key."),
        storer(KeyEvent.ZUNIONSTORE, Operation.UNION, settings)
            .help("<target> " + WEIGHTED, "Store the members of any of the keys."),
        storer(KeyEvent.ZINTERSTORE, Operation.INTERSECTION, settings)
            .help("<target> " + WEIGHTED, "Store the members of all of the keys."),
        storer(KeyEvent.ZDIFFSTORE, Operation.DIFFERENCE, settings)
            .help("<target> " + KEYS, "Store the members of only the first key."),
        Action.command("zintercard", -3, Combination::count)
            .flags(READONLY)
            .keys(KeySpec.counted(1, KeyUse.READ))
            .help(KEYS + " [LIMIT <limit>]", "Count the members of all of the keys."));
  }

  private static Command reader(String name, Operation operation) {
    return Action.command(name, -3, request -> reply(request, operation))
        .flags(READONLY)
        .keys(KeySpec.counted(1, KeyUse.READ));
  }

  private static Command storer(KeyEvent name, Operation operation, CompactSettings settings) {
    return Action.command(
            name.label(), -4, request -> store(request, name, operation, settings.limits()))
        .flags(WRITE, DENYOOM)
        .key(KeyUse.OVERWRITE)
        .keys(KeySpec.counted(2, KeyUse.READ));
  }

  private static void reply(Request request, Operation operation) {
    Combination combination = new Combination(request, operation, Output.REPLY);
    List<Scored> result = combination.ranked();
    ObjDoubleConsumer<byte[]> writer =
        ZSetCommands.beginMembers(request.reply(), result.size(), combination.withScores);
    result.forEach(scored -> writer.accept(scored.key(), scored.score));
  }

  private static void store(
      Request request, KeyEvent event, Operation operation, CompactLimits limits) {
    request.countReads(true);
    List<Scored> result = new Combination(request, operation, Output.STORE).ranked();
    request.storeResult(event, request.arg(1), ZSetValue.ofRanked(result, limits));
    request.reply().integer(result.size());
  }

  private static void count(Request request) {
    Combination combination = new Combination(request, Operation.INTERSECTION, Output.COUNT);
    request.reply().integer(Math.min(combination.intersection().size(), combination.limit));
  }

  private Combination(Request request, Operation operation, Output output) {
    this.operation = operation;
    int next = output == Output.STORE ? 2 : 1;
    long keys = request.integer(next++);
    if (keys < 1) {
      throw new CommandException(
          "ERR at least 1 input key is needed for '" + request.command().fullName() + "' command");
    }
    if (keys > request.size() - next) {
      throw CommandException.syntax();
    }
    while (operands.size() < keys) {
      operands.add(new Operand(request.db().find(request.arg(next++))));
    }
    readOptions(request, next, output);
    if (operation != Operation.DIFFERENCE) {
      // A sum depends on its order, so this must be the order that a Redis replica uses.
      operands.sort(Comparator.comparingInt(Operand::size));
    }
  }

  private void readOptions(Request request, int from, Output output) {
    boolean weighs = operation != Operation.DIFFERENCE && output != Output.COUNT;
    int next = from;
    while (next < request.size()) {
      String option = request.keyword(next++);
      int left = request.size() - next;
      if (option.equals("weights") && weighs && left >= operands.size()) {
        for (Operand operand : operands) {
          operand.weight = Doubles.parse(request.arg(next++), "ERR weight value is not a float");
        }
      } else if (option.equals("aggregate") && weighs && left > 0) {
        aggregate = aggregate(request.keyword(next++));
      } else if (option.equals("withscores") && output == Output.REPLY) {
        withScores = true;
      } else if (option.equals("limit") && output == Output.COUNT && left > 0) {
        limit = Counts.toStopAt(request, next++);
      } else {
        throw CommandException.syntax();
      }
    }
  }

  /** Unlike Math's, this minimum and maximum pass over a NaN, and do not tell 0 from -0. */
  private static DoubleBinaryOperator aggregate(String name) {
    return switch (name) {
      case "sum" -> Combination::sum;
      case "min" -> (old, added) -> added < old ? added : old;
      case "max" -> (old, added) -> added > old ? added : old;
      default -> throw CommandException.syntax();
    };
  }

  private static double sum(double old, double added) {
    return orZero(old + added);
  }

  private static double orZero(double score) {
    return Double.isNaN(score) ? 0 : score;
  }

  private List<Scored> ranked() {
    List<Scored> result =
        switch (operation) {
          case UNION -> union();
          case INTERSECTION -> intersection();
          case DIFFERENCE -> difference();
        };
    result.sort(Scored::compareRanks);
    return result;
  }

  private List<Scored> union() {
    Dict<Scored> all = new Dict<>();
    for (Operand operand : operands) {
      operand.forEach(
          (member, own) -> {
            double score = orZero(own * operand.weight);
            Scored known = all.find(member);
            if (known == null) {
              all.add(new Scored(member, score));
            } else {
              known.score = aggregate.applyAsDouble(known.score, score);
            }
          });
    }
    return toList(all);
  }

  private List<Scored> intersection() {
    List<Scored> common = new ArrayList<>();
    Operand smallest = operands.get(0);
    List<Operand> others = operands.subList(1, operands.size());
    smallest.forEach(
        (member, own) -> {
          double score = orZero(own * smallest.weight);
          for (Operand other : others) {
            double theirs = other.score(member);
            if (Double.isNaN(theirs)) {
              return;
            }
            score = aggregate.applyAsDouble(score, theirs * other.weight);
          }
          common.add(new Scored(member, score));
        },
        () -> common.size() < limit);
    return common;
  }

  /** For each other operand it walks that one or what is left, whichever is smaller. */
  private List<Scored> difference() {
    Dict<Scored> left = new Dict<>();
    operands.get(0).forEach((member, score) -> left.add(new Scored(member, score)));
    for (Operand other : operands.subList(1, operands.size())) {
      if (other.size() < left.size()) {
        other.forEach(
            (member, score) -> {
              Scored known = left.find(member);
              if (known != null) {
                left.remove(known);
              }
            });
      } else {
        toList(left).stream()
            .filter(known -> !Double.isNaN(other.score(known.key())))
            .forEach(left::remove);
      }
    }
    return toList(left);
  }

  private static List<Scored> toList(Dict<Scored> table) {
    List<Scored> list = new ArrayList<>(table.size());
    table.forEach(list::add);
    return list;
  }
}
