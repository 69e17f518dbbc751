package dev.picket.store.script.lua;

import static org.luaj.vm2.LuaValue.NONE;

import java.util.Arrays;
import java.util.function.BiPredicate;
import java.util.function.Function;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** Lua 5.1's {@code table}. */
final class TableLibrary {
  private TableLibrary() {}

  static FixedTable create(Supervisor supervisor) {
    return new FixedTable(supervisor)
        .define("getn", args -> LuaValue.valueOf(args.table(1).rawlen()))
        .define(
            "setn",
            args -> {
              throw args.error("'setn' is obsolete");
            })
        .define("maxn", TableLibrary::highestKey)
        .define("insert", TableLibrary::insert)
        .define("remove", TableLibrary::remove)
        .define("concat", TableLibrary::concat)
        .define("sort", TableLibrary::sort)
        .define("foreach", args -> visit(args, args.table(1)::next, LuaValue.NIL))
        .define("foreachi", args -> visit(args, args.table(1)::inext, LuaValue.valueOf(0)));
  }

  private static Varargs highestKey(Args args) {
    double[] highest = {0};
    Values.forEach(
        args.table(1),
        (key, value) -> {
          args.supervisor.step(1);
          highest[0] = Math.max(highest[0], Values.isNumber(key) ? key.todouble() : 0);
        });
    return LuaValue.valueOf(highest[0]);
  }

  private static Varargs insert(Args args) {
    LuaTable table = args.writableTable(1);
    if (args.count() != 2 && args.count() != 3) {
      throw args.error("wrong number of arguments to 'insert'");
    }
    int end = table.rawlen() + 1;
    int position = args.count() == 2 ? end : args.integer(2);
    for (int i = end; i > position; i--) {
      args.supervisor.step(1);
      table.rawset(i, table.rawget(i - 1));
    }
    args.put(table, LuaValue.valueOf(position), args.get(args.count()));
    return NONE;
  }

  private static Varargs remove(Args args) {
    LuaTable table = args.writableTable(1);
    int end = table.rawlen();
    int position = args.integer(2, end);
    if (position < 1 || position > end) {
      return NONE;
    }
    LuaValue removed = table.rawget(position);
    for (int i = position; i < end; i++) {
      args.supervisor.step(1);
      table.rawset(i, table.rawget(i + 1));
    }
    table.rawset(end, LuaValue.NIL);
    return removed;
  }

  private static Varargs concat(Args args) {
    String separator = args.get(2).isnil() ? "" : args.text(2);
    LuaTable table = args.table(1);
    int last = args.integer(4, table.rawlen());
    Rope joined = args.newRope();
    for (long i = args.integer(3, 1); i <= last; i++) {
      LuaValue item = table.rawget((int) i);
      if (!Values.isStringOrNumber(item)) {
        throw args.error(
            "invalid value (" + item.typename() + ") at index " + i + " in table for 'concat'");
      }
      joined.add(Values.text(item)).add(i < last ? separator : "");
    }
    return joined.finish();
  }

  private static Varargs sort(Args args) {
    LuaTable table = args.writableTable(1);
    BiPredicate<LuaValue, LuaValue> less =
        args.get(2).isnil()
            ? (a, b) -> isLess(args, a, b)
            : (a, b) -> args.function(2).call(a, b).toboolean();
    args.supervisor.reserve(8L * table.rawlen());
    LuaValue[] items = new LuaValue[table.rawlen()];
    Arrays.setAll(items, i -> table.rawget(i + 1));
    mergeSort(items.clone(), items, 0, items.length, less);
    for (int i = 0; i < items.length; i++) {
      table.rawset(i + 1, items[i]);
    }
    return NONE;
  }

  /** Unlike Java's sorts, this asks only "less?", once, and bears any answer. */
  private static void mergeSort(
      LuaValue[] from, LuaValue[] to, int start, int end, BiPredicate<LuaValue, LuaValue> less) {
    if (end - start > 1) {
      int middle = (start + end) >>> 1;
      mergeSort(to, from, start, middle, less);
      mergeSort(to, from, middle, end, less);
      for (int i = start, left = start, right = middle; i < end; i++) {
        boolean takesRight = left == middle || (right < end && less.test(from[right], from[left]));
        to[i] = takesRight ? from[right++] : from[left++];
      }
    }
  }

  private static boolean isLess(Args args, LuaValue a, LuaValue b) {
    args.supervisor.step(1);
    if (a instanceof LuaString left && b instanceof LuaString right) {
      return Values.compare(left, right) < 0;
    }
    if (a.type() != b.type() || (!Values.isNumber(a) && a.metatag(LuaValue.LT).isnil())) {
      throw args.supervisor.raise(Values.string(Diagnosis.comparison(a, b)));
    }
    return a.lt_b(b);
  }

  private static Varargs visit(Args args, Function<LuaValue, Varargs> next, LuaValue start) {
    LuaValue visitor = args.function(2);
    for (Varargs pair = next.apply(start); !pair.isnil(1); pair = next.apply(pair.arg1())) {
      LuaValue result = visitor.call(pair.arg1(), pair.arg(2));
      if (!result.isnil()) {
        return result;
      }
    }
    return NONE;
  }
}
