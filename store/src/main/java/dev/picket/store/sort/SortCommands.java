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
import dev.picket.store.collection.Allowance;
import dev.picket.store.collection.Batches;
import dev.picket.store.collection.Doubles;
import dev.picket.store.collection.Replies;
import dev.picket.store.collection.Span;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.GrowingString;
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

  private static final Allowance GETS = new Allowance("the result of SORT with GET", 512);

  /** About what an item costs beyond its own bytes. */
  private static final int ITEM_BYTES = 24;

  /** An element with what it is ordered by: a number, or else a text that may be missing. */
  private static final class Item {
    final byte[] element;
    double number;
    byte @Nullable [] text;
    int textLength;

    Item(byte[] element) {
      this.element = element;
    }

    static int compareTexts(Item a, Item b) {
      return a.text == null || b.text == null
          ? Boolean.compare(a.text != null, b.text != null)
          : Arrays.compareUnsigned(a.text, 0, a.textLength, b.text, 0, b.textLength);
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
    request.countReads(true);
    Object value = request.db().find(request.arg(1));
    if (options.unsorted
        && (options.target != null || request.isScripted())
        && value instanceof SetValue) {
      // What is stored, or what a script sees, must not depend on the order of a table.
      options.unsorted = false;
      options.alphabetic = true;
      options.by = null;
    }
    List<byte[]> elements =
        options.unsorted ? asStored(value, options) : sorted(request.db(), value, options);
    List<byte @Nullable []> items = get(request.db(), elements, options.gets);
    if (options.target == null) {
      RespWriter out = request.reply().array(items.size());
      items.forEach(item -> Replies.bulkOrNil(out, item));
    } else {
      store(
          request,
          options.target,
          items.stream().map(item -> item == null ? new byte[0] : item).toList());
    }
  }

  /**
   * The result is what is propagated. A Redis replica may order equal texts otherwise, and its SORT
   * fails if the last float that it read for any command was out of range.
   */
  private static void store(Request request, byte[] target, List<byte[]> items) {
    if (request.db().holds(target)) {
      request.propagateAs("DEL", target);
    }
    ListValue list = new ListValue();
    items.forEach(list::add);
    request.storeResult(KeyEvent.SORTSTORE, target, list);
    Batches.propagate(request, "RPUSH", target, items);
    request.reply().integer(list.size());
  }

  private static List<byte @Nullable []> get(
      Database database, List<byte[]> elements, List<KeyPattern> patterns) {
    if (patterns.isEmpty()) {
      return new ArrayList<>(elements);
    }
    List<byte @Nullable []> items = new ArrayList<>();
    long bytes = 0;
    for (byte[] element : elements) {
      for (KeyPattern pattern : patterns) {
        GETS.check(bytes);
        byte[] item = pattern.lookUp(database, element);
        items.add(item);
        bytes += ITEM_BYTES + (item == null ? 0 : item.length);
      }
    }
    return items;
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
      Object key = options.by == null ? item.element : options.by.find(database, item.element);
      if (key != null && options.alphabetic) {
        // A copy for each element could be far more than the heap.
        item.text = GrowingString.storageOf(key);
        item.textLength = GrowingString.lengthOf(key);
      } else if (key != null) {
        // Adding zero makes -0 equal to 0.
        item.number = Doubles.parseSortKey(GrowingString.bytesOf(key)) + 0.0;
      }
    }
    // Only now, since Redis counts and reports the lookups of all weights.
    if (items.stream().anyMatch(item -> Double.isNaN(item.number))) {
      throw new CommandException("ERR One or more scores can't be converted into double");
    }
    Comparator<Item> order =
        options.alphabetic
            ? Item::compareTexts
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
