package dev.picket.store.sort;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.collection.Batches;
import dev.picket.store.collection.Doubles;
import dev.picket.store.collection.Replies;
import dev.picket.store.collection.Span;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Database;
import dev.picket.store.list.ListValue;
import dev.picket.store.set.SetValue;
import dev.picket.store.zset.ZSetValue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** SORT and SORT_RO. ALPHA compares bytes, as Redis does in the C locale. */
public final class SortCommands {
  private static final String OPTIONS =
      "<key> [BY <pattern>] [LIMIT <offset> <count>] [GET <pattern>] ... [ASC|DESC] [ALPHA]";

  /** Each further GET multiplies the result, which the size of the data then no longer bounds. */
  private static final long MAX_MULTIPLIED_ITEMS = 10_000_000;

  /** An element with what it is ordered by: a number, or else a text that may be missing. */
  private static final class Item {
    final byte[] element;
    double number;
    byte @Nullable [] text;

    Item(byte[] element) {
      this.element = element;
    }
  }

  private SortCommands() {}

  public static void addTo(CommandTable table) {
    table.add(
        command("sort")
            .flags(WRITE, DENYOOM)
            .keys(new KeySpec.Variable(null, KeyUse.OVERWRITE, SortOptions::findTarget))
            .help(
                OPTIONS + " [STORE <target>]",
                "Sort a list, a set or a sorted set, and get or store the result."));
    table.add(
        command("sort_ro")
            .flags(READONLY)
            .help(OPTIONS, "Sort a list, a set or a sorted set, and get the result."));
  }

  private static Command command(String name) {
    return Action.command(name, -2, SortCommands::sort)
        .in(Category.SET, Category.SORTEDSET, Category.LIST, Category.DANGEROUS)
        .key(KeyUse.READ)
        // This stands for the keys that patterns reach, which cannot be listed.
        .keys(new KeySpec.Variable(null, KeyUse.READ, (words, found) -> {}));
  }

  private static void sort(Request request) {
    SortOptions options = new SortOptions(request);
    Object value = request.db().find(request.arg(1));
    if (options.unsorted && options.target != null && value instanceof SetValue) {
      // What is stored must not depend on the order of a table.
      options.unsorted = false;
      options.alphabetic = true;
      options.by = null;
    }
    List<byte[]> elements =
        options.unsorted ? asStored(value, options) : sorted(request.db(), value, options);
    long items = (long) elements.size() * Math.max(1, options.gets.size());
    if (options.gets.size() > 1 && items > MAX_MULTIPLIED_ITEMS) {
      throw new CommandException(
          "ERR SORT with several GETs may not produce more than "
              + MAX_MULTIPLIED_ITEMS
              + " items");
    }
    if (options.target == null) {
      RespWriter out = request.reply().array((int) items);
      produce(request.db(), elements, options, item -> Replies.bulkOrNil(out, item));
    } else {
      store(request, options.target, elements, options);
    }
  }

  /**
   * The result is what is propagated. A Redis replica may order equal texts otherwise, and its SORT
   * fails if the last float that it read for any command was out of range.
   */
  private static void store(
      Request request, byte[] target, List<byte[]> elements, SortOptions options) {
    List<byte[]> items = new ArrayList<>();
    produce(request.db(), elements, options, item -> items.add(item == null ? new byte[0] : item));
    if (request.db().remove(target)) {
      request.propagateAs("DEL", target);
    }
    ListValue list = new ListValue();
    items.forEach(list::add);
    request.db().put(target, list);
    Batches.propagate(request, "RPUSH", target, items);
    request.reply().integer(list.size());
  }

  private static void produce(
      Database database,
      List<byte[]> elements,
      SortOptions options,
      Consumer<byte @Nullable []> output) {
    for (byte[] element : elements) {
      if (options.gets.isEmpty()) {
        output.accept(element);
      }
      for (KeyPattern get : options.gets) {
        output.accept(get.lookUp(database, element));
      }
    }
  }

  /** Reads only the part that LIMIT asks for, where the value has an order of its own. */
  private static List<byte[]> asStored(@Nullable Object value, SortOptions options) {
    List<byte[]> elements = new ArrayList<>();
    if (value instanceof ListValue list) {
      Span span = storedSpan(list.size(), options);
      list.forEach(span.from(), span.to(), elements::add);
    } else if (value instanceof ZSetValue zset) {
      Span span = storedSpan(zset.size(), options);
      zset.forEach(span.from(), span.to(), false, (member, score) -> elements.add(member));
    } else {
      forEach(value, elements::add);
      return limited(elements, options);
    }
    if (options.descending) {
      Collections.reverse(elements);
    }
    return elements;
  }

  private static Span storedSpan(int size, SortOptions options) {
    Span span = new Span(0, size).limit(options.offset, options.count);
    return options.descending ? span.mirrored(size) : span;
  }

  private static <T> List<T> limited(List<T> all, SortOptions options) {
    Span span = new Span(0, all.size()).limit(options.offset, options.count);
    return all.subList(span.from(), span.to());
  }

  private static List<byte[]> sorted(
      Database database, @Nullable Object value, SortOptions options) {
    List<Item> items = new ArrayList<>();
    forEach(value, element -> items.add(new Item(element)));
    for (Item item : items) {
      byte[] key = options.by == null ? item.element : options.by.lookUp(database, item.element);
      if (options.alphabetic) {
        item.text = key;
      } else if (key != null) {
        // Adding zero makes -0 equal to 0.
        item.number = Doubles.parseSortKey(key) + 0.0;
        if (Double.isNaN(item.number)) {
          throw new CommandException("ERR One or more scores can't be converted into double");
        }
      }
    }
    Comparator<Item> order =
        options.alphabetic
            ? (a, b) -> Arrays.compareUnsigned(a.text, b.text)
            : Comparator.<Item>comparingDouble(item -> item.number)
                .thenComparing(item -> item.element, Arrays::compareUnsigned);
    items.sort(options.descending ? order.reversed() : order);
    return limited(items, options).stream().map(item -> item.element).toList();
  }

  private static void forEach(@Nullable Object value, Consumer<byte[]> visitor) {
    if (value instanceof ListValue list) {
      list.forEach(visitor);
    } else if (value instanceof SetValue set) {
      set.forEach(visitor);
    } else if (value != null) {
      Database.as(value, ZSetValue.class).forEach((member, score) -> visitor.accept(member));
    }
  }
}
