package dev.picket.store.script.lua;

import java.util.HexFormat;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** One instance of {@code cjson}: its options and its encoder. */
final class Json {
  static final LuaValue NULL = LuaValue.userdataOf("null");

  /** The options cannot go beyond it, since each level takes some of Java's stack. */
  private static final int MAX_DEPTH = 1000;

  private static final LuaString AS_NULL = LuaValue.valueOf("null");

  /** An option, which is a switch unless it has a range. */
  private static final class Option {
    LuaValue value;
    final int min;
    final int max;

    Option(boolean on) {
      this(LuaValue.valueOf(on), 0, 0);
    }

    Option(LuaValue value, int min, int max) {
      this.value = value;
      this.min = min;
      this.max = max;
    }

    LuaValue update(Args args, int index) {
      LuaValue given = args.get(index);
      if (given.isnil()) {
        return value;
      }
      if (max > 0) {
        int number = args.integer(index);
        args.check(
            number >= min && number <= max, 1, "expected integer between " + min + " and " + max);
        value = LuaValue.valueOf(number);
      } else if (given.isboolean()) {
        value = given;
      } else {
        String word = args.text(index);
        args.check(word.matches("on|off|null"), index, "invalid option '" + word + "'");
        value = word.equals("null") ? AS_NULL : LuaValue.valueOf(word.equals("on"));
      }
      return value;
    }
  }

  private final Option sparseAsObject = new Option(false);
  private final Option sparseRatio = new Option(LuaValue.valueOf(2), 0, Integer.MAX_VALUE);
  private final Option sparseSafe = new Option(LuaValue.valueOf(10), 0, Integer.MAX_VALUE);
  private final Option encodeDepth = new Option(LuaValue.valueOf(MAX_DEPTH), 1, Integer.MAX_VALUE);
  private final Option decodeDepth = new Option(LuaValue.valueOf(MAX_DEPTH), 1, Integer.MAX_VALUE);
  private final Option precision = new Option(LuaValue.valueOf(14), 1, 14);
  private final Option keepsBuffer = new Option(true);
  private final Option encodesInvalid = new Option(false);
  private final Option decodesInvalid = new Option(true);

  FixedTable create(Supervisor supervisor) {
    return new FixedTable(supervisor)
        .put("_NAME", LuaValue.valueOf("cjson"))
        .put("_VERSION", LuaValue.valueOf("2.1.0"))
        .put("null", NULL)
        .define("new", Json::another)
        .define("encode", this::encode)
        .define(
            "decode",
            args ->
                new JsonReader(args, depth(decodeDepth), decodesInvalid.value.toboolean()).read())
        .define(
            "encode_sparse_array",
            args ->
                LuaValue.varargsOf(
                    sparseAsObject.update(args, 1),
                    sparseRatio.update(args, 2),
                    sparseSafe.update(args, 3)))
        .define("encode_max_depth", args -> encodeDepth.update(args, 1))
        .define("decode_max_depth", args -> decodeDepth.update(args, 1))
        .define("encode_number_precision", args -> precision.update(args, 1))
        .define("encode_keep_buffer", args -> keepsBuffer.update(args, 1))
        .define("encode_invalid_numbers", args -> encodesInvalid.update(args, 1))
        .define("decode_invalid_numbers", args -> decodesInvalid.update(args, 1));
  }

  private static Varargs another(Args args) {
    args.supervisor.reserve(64 * Census.OBJECT_BYTES);
    return new Json().create(args.supervisor);
  }

  private static int depth(Option option) {
    return Math.min(MAX_DEPTH, option.value.toint());
  }

  private Varargs encode(Args args) {
    args.check(args.count() == 1, 1, "expected 1 argument");
    Rope out = args.newRope();
    write(args, args.get(1), out, 1);
    return out.finish();
  }

  private void write(Args args, LuaValue value, Rope out, int depth) {
    if (value instanceof LuaString string) {
      writeString(string, out);
    } else if (Values.isNumber(value)) {
      out.add(number(args, value));
    } else if (value.istable()) {
      writeTable(args, value, out, depth);
    } else if (value.isfunction()) {
      throw refusal(args, value, "type not supported");
    } else {
      out.add(value.isboolean() ? value.tojstring() : "null");
    }
  }

  private void writeTable(Args args, LuaValue table, Rope out, int depth) {
    if (depth > depth(encodeDepth)) {
      throw args.error("Cannot serialise, excessive nesting (" + depth + ")");
    }
    int length = arrayLength(args, table);
    out.addByte(length > 0 ? '[' : '{');
    for (long i = 1; i <= length; i++) {
      write(args, table.rawget((int) i), out.add(i > 1 ? "," : ""), depth + 1);
    }
    if (length <= 0) {
      int start = out.length();
      Values.forEach(
          table,
          (key, item) -> {
            if (!Values.isStringOrNumber(key)) {
              throw refusal(args, key, "table key must be a number or string");
            }
            out.add(out.length() > start ? "," : "");
            writeString(
                key instanceof LuaString name ? name : Values.string(number(args, key)), out);
            write(args, item, out.addByte(':'), depth + 1);
          });
    }
    out.addByte(length > 0 ? ']' : '}');
  }

  private int arrayLength(Args args, LuaValue table) {
    int length = Values.highestIndex(table);
    long ratio = sparseRatio.value.toint();
    if (ratio == 0 || length <= sparseSafe.value.toint() || length <= ratio * Values.count(table)) {
      return length;
    }
    if (!sparseAsObject.value.toboolean()) {
      throw refusal(args, table, "excessively sparse array");
    }
    return -1;
  }

  private String number(Args args, LuaValue value) {
    if (!Double.isFinite(value.todouble())) {
      if (!encodesInvalid.value.toboolean()) {
        throw refusal(args, value, "must not be NaN or Inf");
      }
      if (encodesInvalid.value.raweq(AS_NULL)) {
        return "null";
      }
    }
    return Numbers.general(value.todouble(), precision.value.toint(), false);
  }

  private static void writeString(LuaString string, Rope out) {
    out.addByte('"');
    for (int i = 0; i < string.m_length; i++) {
      int c = string.luaByte(i);
      int escape = JsonReader.ESCAPED.indexOf(c);
      if (escape >= 0) {
        out.addByte('\\').addByte(JsonReader.ESCAPES.charAt(escape));
      } else if (c < ' ' || c == 0x7F) {
        out.add("\\u00" + HexFormat.of().toHexDigits((byte) c));
      } else {
        out.addByte(c);
      }
    }
    out.addByte('"');
  }

  private static Failure refusal(Args args, LuaValue value, String reason) {
    return args.error("Cannot serialise " + value.typename() + ": " + reason);
  }
}
