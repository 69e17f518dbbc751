package dev.picket.store.script.lua;

import java.util.ArrayList;
import java.util.List;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** {@code cmsgpack}, which knows neither the binary nor the extension types. */
final class MessagePack {
  /** Tables that lie deeper are packed as nil. */
  private static final int MAX_PACKED_DEPTH = 16;

  private static final int MAX_UNPACKED_DEPTH = 1000;

  private final Args args;
  private final LuaString data;
  private int at;

  private MessagePack(Args args) {
    this.args = args;
    this.data = args.string(1);
  }

  static FixedTable create(Supervisor supervisor) {
    return new FixedTable(supervisor)
        .put("_NAME", LuaValue.valueOf("cmsgpack"))
        .define("pack", MessagePack::pack)
        .define("unpack", args -> new MessagePack(args).unpack(0, 0))
        .define("unpack_one", args -> new MessagePack(args).unpack(1, args.integer(2, 0)))
        .define(
            "unpack_limit",
            args -> new MessagePack(args).unpack(args.integer(2), args.integer(3, 0)));
  }

  private static Varargs pack(Args args) {
    args.check(args.count() > 0, 0, "MessagePack pack needs input.");
    Rope out = args.newRope();
    for (int i = 1; i <= args.count(); i++) {
      write(args.get(i), out, 0);
    }
    return out.finish();
  }

  private static void write(LuaValue value, Rope out, int depth) {
    if (value instanceof LuaString string) {
      if (string.m_length >= 32 && string.m_length <= 0xFF) {
        out.addByte(0xD9).addByte(string.m_length);
      } else {
        writeLength(string.m_length, 32, 0xA0, 0xDA, out);
      }
      out.add(Values.text(string));
    } else if (Values.isNumber(value)) {
      writeNumber(value.todouble(), out);
    } else if (value.istable() && depth < MAX_PACKED_DEPTH) {
      writeTable(value, out, depth + 1);
    } else {
      out.addByte(!value.isboolean() ? 0xC0 : value.toboolean() ? 0xC3 : 0xC2);
    }
  }

  private static void writeTable(LuaValue table, Rope out, int depth) {
    int count = Values.count(table);
    if (Values.highestIndex(table) == count) {
      writeLength(count, 16, 0x90, 0xDC, out);
      for (int i = 1; i <= count; i++) {
        write(table.rawget(i), out, depth);
      }
    } else {
      writeLength(count, 16, 0x80, 0xDE, out);
      Values.forEach(
          table,
          (key, item) -> {
            write(key, out, depth);
            write(item, out, depth);
          });
    }
  }

  private static void writeLength(int length, int shortLimit, int shortType, int type, Rope out) {
    if (length < shortLimit) {
      out.addByte(shortType | length);
    } else if (length <= 0xFFFF) {
      out.addByte(type).addInteger(length, 2, true);
    } else {
      out.addByte(type + 1L).addInteger(length, 4, true);
    }
  }

  private static void writeNumber(double number, Rope out) {
    long whole = Numbers.truncate(number);
    if ((double) whole != number) {
      if ((float) number == number) {
        out.addByte(0xCA).addInteger(Float.floatToRawIntBits((float) number), 4, true);
      } else {
        out.addByte(0xCB).addInteger(Double.doubleToRawLongBits(number), 8, true);
      }
    } else if (whole >= -32 && whole <= 127) {
      out.addByte(whole);
    } else {
      int bits = Long.SIZE - Long.numberOfLeadingZeros(whole < 0 ? ~whole << 1 : whole);
      int scale = bits <= 8 ? 0 : bits <= 16 ? 1 : bits <= 32 ? 2 : 3;
      out.addByte((whole < 0 ? 0xD0L : 0xCCL) + scale).addInteger(whole, 1 << scale, true);
    }
  }

  /** Unless it is asked for everything, the values come after the offset to go on from. */
  private Varargs unpack(int limit, int offset) {
    if (offset < 0 || limit < 0) {
      throw args.error(
          "Invalid request to unpack with offset of "
              + offset
              + " and limit of "
              + data.m_length
              + ".");
    }
    if (offset > data.m_length) {
      throw args.error(
          "Start offset " + offset + " greater than input length " + data.m_length + ".");
    }
    boolean all = limit == 0 && offset == 0;
    List<LuaValue> values = new ArrayList<>();
    at = offset;
    while (at < data.m_length && (all || values.size() < limit)) {
      requireRoom(values.size() < Supervisor.MAX_VALUES);
      values.add(read(0));
    }
    if (!all) {
      values.add(0, LuaValue.valueOf(at == data.m_length ? -1 : at));
    }
    return LuaValue.varargsOf(values.toArray(LuaValue[]::new));
  }

  private void requireRoom(boolean room) {
    if (!room) {
      throw args.error(
          "stack overflow (too many return values at once; use unpack_one or unpack_limit instead.)");
    }
  }

  private LuaValue read(int depth) {
    requireRoom(depth <= MAX_UNPACKED_DEPTH);
    int type = (int) bits(1);
    if (type < 0x80 || type >= 0xE0) {
      return LuaValue.valueOf((byte) type);
    }
    if (type < 0xC0) {
      return type >= 0xA0 ? string(type & 0x1F) : table(type & 0x0F, type < 0x90, depth);
    }
    int size = 1 << (type & 3);
    return switch (type) {
      case 0xC0 -> LuaValue.NIL;
      case 0xC2, 0xC3 -> LuaValue.valueOf(type == 0xC3);
      case 0xCA -> LuaValue.valueOf(Float.intBitsToFloat((int) bits(4)));
      case 0xCB -> LuaValue.valueOf(Double.longBitsToDouble(bits(8)));
      case 0xCC, 0xCD, 0xCE, 0xCF, 0xD0, 0xD1, 0xD2, 0xD3 ->
          LuaValue.valueOf(Numbers.ofBits(bits(size), size, type >= 0xD0));
      case 0xD9, 0xDA, 0xDB -> string(bits(size / 2));
      case 0xDC, 0xDD, 0xDE, 0xDF -> table(bits(2 << (type & 1)), type >= 0xDE, depth);
      default -> throw args.error("Bad data format in input.");
    };
  }

  private LuaValue table(long count, boolean keyed, int depth) {
    LuaTable table = args.newTable();
    for (long i = 1; i <= count; i++) {
      args.put(table, keyed ? read(depth + 1) : LuaValue.valueOf((int) i), read(depth + 1));
    }
    return table;
  }

  private LuaValue string(long length) {
    int start = take(length);
    return StringLibrary.slice(args, data, start, at);
  }

  private long bits(int size) {
    return Numbers.read(data, take(size), size, true);
  }

  private int take(long bytes) {
    if (bytes > data.m_length - at) {
      throw args.error("Missing bytes in input.");
    }
    at += (int) bytes;
    return at - (int) bytes;
  }
}
