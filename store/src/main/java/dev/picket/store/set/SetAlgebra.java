package dev.picket.store.set;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.collection.CompactSettings;
import dev.picket.store.collection.Counts;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Unions, intersections and differences of sets. */
final class SetAlgebra {
  private interface Operation {
    SetValue of(List<SetValue> sets);
  }

  private final CompactSettings settings;

  SetAlgebra(CompactSettings settings) {
    this.settings = settings;
  }

  List<Command> commands() {
    return List.of(
        reader("sunion", this::union, "Get the members of any of the sets."),
        reader("sinter", this::intersection, "Get the members of all of the sets."),
        reader("sdiff", this::difference, "Get the members of only the first set."),
        storer(
            KeyEvent.SUNIONSTORE,
            KeyUse.OVERWRITE,
            this::union,
            "Store the members of any of the sets."),
        storer(
            KeyEvent.SINTERSTORE,
            KeyUse.UPDATE,
            this::intersection,
            "Store the members of all of the sets."),
        storer(
            KeyEvent.SDIFFSTORE,
            KeyUse.OVERWRITE,
            this::difference,
            "Store the members of only the first set."),
        Action.command("sintercard", -3, SetAlgebra::countCommon)
            .flags(READONLY)
            .keys(KeySpec.counted(1, KeyUse.READ))
            .help("<numkeys> <key> ... [LIMIT <limit>]", "Count the members of all of the sets."));
  }

  private static Command reader(String name, Operation operation, String summary) {
    return Action.command(
            name,
            -2,
            request -> SetCommands.reply(request, operation.of(read(request, 1, request.size()))))
        .flags(READONLY)
        .keys(KeySpec.range(1, -1, 1, KeyUse.READ))
        .withTips("nondeterministic_output_order")
        .help("<key> ...", summary);
  }

  private static Command storer(KeyEvent name, KeyUse target, Operation operation, String summary) {
    return Action.command(name.label(), -3, request -> store(request, name, operation))
        .flags(WRITE, DENYOOM)
        .key(target)
        .keys(KeySpec.range(2, -1, 1, KeyUse.READ))
        .help("<target> <key> ...", summary);
  }

  private static void store(Request request, KeyEvent event, Operation operation) {
    request.countReads(true);
    SetValue result = operation.of(read(request, 2, request.size()));
    request.storeResult(event, request.arg(1), result);
    request.reply().integer(result.size());
  }

  private static List<SetValue> read(Request request, int from, int to) {
    return IntStream.range(from, to).mapToObj(index -> SetCommands.read(request, index)).toList();
  }

  private SetValue union(List<SetValue> sets) {
    SetValue result = new SetValue();
    sets.stream()
        .distinct()
        .forEach(set -> set.forEach(member -> result.add(member, settings.limits())));
    return result;
  }

  private SetValue intersection(List<SetValue> sets) {
    SetValue result = new SetValue();
    forEachCommon(sets, member -> result.add(member, settings.limits()), () -> true);
    return result;
  }

  /** Visits the members of all the sets for about as long as more are wanted. */
  private static void forEachCommon(
      List<SetValue> sets, Consumer<byte[]> visitor, BooleanSupplier wanted) {
    List<SetValue> bySize =
        sets.stream().distinct().sorted(Comparator.comparingInt(SetValue::size)).toList();
    List<SetValue> others = bySize.subList(1, bySize.size());
    Consumer<byte[]> filter =
        member -> {
          for (SetValue other : others) {
            if (!other.contains(member)) {
              return;
            }
          }
          visitor.accept(member);
        };
    long cursor = 0;
    do {
      cursor = bySize.get(0).scan(cursor, filter);
    } while (cursor != 0 && wanted.getAsBoolean());
  }

  /** The smaller sets are merged first, so the work is within the sum of all the sizes. */
  private SetValue difference(List<SetValue> sets) {
    SetValue first = sets.get(0);
    List<SetValue> excluded = new ArrayList<>();
    List<SetValue> smaller = new ArrayList<>();
    sets.stream().skip(1).forEach(set -> (set.size() < first.size() ? smaller : excluded).add(set));
    excluded.add(smaller.size() == 1 ? smaller.get(0) : union(smaller));
    SetValue result = new SetValue();
    first.forEach(
        member -> {
          if (excluded.stream().noneMatch(set -> set.contains(member))) {
            result.add(member, settings.limits());
          }
        });
    return result;
  }

  private static void countCommon(Request request) {
    long keys = Counts.ofKeys(request, 1);
    if (keys > request.size() - 2) {
      throw new CommandException("ERR Number of keys can't be greater than number of args");
    }
    long limit = readLimit(request, 2 + (int) keys);
    long[] found = {0};
    forEachCommon(read(request, 2, 2 + (int) keys), member -> found[0]++, () -> found[0] < limit);
    request.reply().integer(Math.min(found[0], limit));
  }

  private static long readLimit(Request request, int from) {
    long limit = Long.MAX_VALUE;
    for (int i = from; i < request.size(); i += 2) {
      if (i + 1 == request.size() || !request.keyword(i).equals("limit")) {
        throw CommandException.syntax();
      }
      limit = Counts.toStopAt(request, i + 1);
    }
    return limit;
  }
}
