package dev.picket.store.script.lua;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.picket.resp.text.Text;
import java.util.Arrays;
import java.util.function.BiConsumer;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** Conversions of Lua's values. In this package a Java string has one character for each byte. */
final class Values {
  private Values() {}

  static LuaString string(CharSequence text) {
    return LuaString.valueUsing(bytes(text));
  }

  static byte[] bytes(CharSequence text) {
    return text.toString().getBytes(ISO_8859_1);
  }

  static byte[] bytes(LuaString string) {
    return Arrays.copyOfRange(string.m_bytes, string.m_offset, string.m_offset + string.m_length);
  }

  static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }

  /** Of a string or a number. */
  static String text(LuaValue value) {
    return value instanceof LuaString string
        ? new String(string.m_bytes, string.m_offset, string.m_length, ISO_8859_1)
        : Numbers.format(value.todouble());
  }

  /** Of a string or a number. */
  static LuaString coerce(LuaValue value) {
    return value instanceof LuaString string ? string : string(text(value));
  }

  /** As the server's own texts are kept. */
  static String serverText(String text) {
    return Text.of(bytes(text));
  }

  static boolean isNumber(LuaValue value) {
    return value.type() == LuaValue.TNUMBER;
  }

  static boolean isStringOrNumber(LuaValue value) {
    return value instanceof LuaString || isNumber(value);
  }

  /** The number that the value is or spells, or nil. */
  static LuaValue toNumber(LuaValue value) {
    if (value instanceof LuaString) {
      Double number = Numbers.parse(text(value));
      return number == null ? LuaValue.NIL : LuaValue.valueOf(number);
    }
    return isNumber(value) ? value : LuaValue.NIL;
  }

  static int compare(LuaString a, LuaString b) {
    return Arrays.compareUnsigned(
        a.m_bytes,
        a.m_offset,
        a.m_offset + a.m_length,
        b.m_bytes,
        b.m_offset,
        b.m_offset + b.m_length);
  }

  static LuaTable wrap(String field, LuaValue value) {
    LuaTable table = new Table();
    table.rawset(field, value);
    return table;
  }

  static void forEach(LuaValue table, BiConsumer<LuaValue, LuaValue> action) {
    for (Varargs pair = table.next(LuaValue.NIL); !pair.isnil(1); pair = table.next(pair.arg1())) {
      action.accept(pair.arg1(), pair.arg(2));
    }
  }

  static int count(LuaValue table) {
    int[] count = {0};
    forEach(table, (key, value) -> count[0]++);
    return count[0];
  }

  /** The length of a table whose keys are all whole numbers from 1, holes included; else -1. */
  static int highestIndex(LuaValue table) {
    int highest = 0;
    for (LuaValue key = table.next(LuaValue.NIL).arg1();
        !key.isnil();
        key = table.next(key).arg1()) {
      if (!key.isinttype() || key.toint() < 1) {
        return -1;
      }
      highest = Math.max(highest, key.toint());
    }
    return highest;
  }
}
