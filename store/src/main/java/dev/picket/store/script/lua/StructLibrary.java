package dev.picket.store.script.lua;

import java.util.ArrayList;
import java.util.List;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** {@code struct}. An instance goes through the options of one format, as on a 64-bit machine. */
final class StructLibrary {
  private static final int MAX_INTEGER_BYTES = 32;

  private final Args args;
  private final String format;
  private int at;
  private boolean bigEndian;
  private int alignment = 1;
  private char option;
  private int size;

  private StructLibrary(Args args) {
    this.args = args;
    this.format = args.text(1);
  }

  static FixedTable create(Supervisor supervisor) {
    return new FixedTable(supervisor)
        .define("pack", args -> new StructLibrary(args).pack())
        .define("unpack", args -> new StructLibrary(args).unpack())
        .define("size", args -> new StructLibrary(args).size());
  }

  /** Moves to the next option that stands for data. */
  private boolean advance() {
    while (at < format.length()) {
      option = format.charAt(at++);
      switch (option) {
        case ' ' -> {}
        case '<', '>' -> bigEndian = option == '>';
        case '!' -> {
          alignment = number(Long.BYTES);
          if (Integer.bitCount(alignment) != 1) {
            throw args.error("alignment " + alignment + " is not a power of 2");
          }
        }
        default -> {
          size = sizeOfOption();
          return true;
        }
      }
    }
    return false;
  }

  private int sizeOfOption() {
    return switch (option) {
      case 's' -> 0;
      case 'b', 'B', 'x' -> 1;
      case 'h', 'H' -> 2;
      case 'f' -> 4;
      case 'l', 'L', 'T', 'd' -> 8;
      case 'c' -> number(1);
      case 'i', 'I' -> {
        int bytes = number(4);
        if (bytes > MAX_INTEGER_BYTES) {
          throw args.error(
              "integral size " + bytes + " is larger than limit of " + MAX_INTEGER_BYTES);
        }
        yield bytes;
      }
      default -> throw args.bad(1, "invalid format option '" + option + "'");
    };
  }

  private int number(int otherwise) {
    int start = at;
    long value = 0;
    while (at < format.length() && Character.isDigit(format.charAt(at))) {
      value = 10 * value + format.charAt(at++) - '0';
      if (value > Integer.MAX_VALUE) {
        throw args.error("integral size overflow");
      }
    }
    return at == start ? otherwise : (int) value;
  }

  private int padding(long position) {
    int unit = Math.min(size, alignment);
    return size == 0 || option == 'c' ? 0 : (int) (unit - (position & (unit - 1))) & (unit - 1);
  }

  private Varargs size() {
    long total = 0;
    while (advance()) {
      args.check(option != 's', 1, "option 's' has no fixed size");
      args.check(option != 'c' || size > 0, 1, "option 'c0' has no fixed size");
      total += (long) padding(total) + size;
    }
    return LuaValue.valueOf((double) total);
  }

  private Varargs pack() {
    Rope out = args.newRope();
    int index = 2;
    while (advance()) {
      out.addInteger(0, padding(out.length()), false);
      switch (option) {
        case 'x' -> out.addByte(0);
        case 'f' ->
            out.addInteger(Float.floatToRawIntBits((float) args.number(index++)), size, bigEndian);
        case 'd' ->
            out.addInteger(Double.doubleToRawLongBits(args.number(index++)), size, bigEndian);
        case 's' -> out.add(args.text(index++)).addByte(0);
        case 'c' -> {
          String text = args.text(index++);
          args.check(text.length() >= size, index, "string too short");
          out.add(size == 0 ? text : text.substring(0, size));
        }
        default -> out.addInteger(Numbers.unsigned(args.number(index++)), size, bigEndian);
      }
    }
    return out.finish();
  }

  private Varargs unpack() {
    LuaString data = args.string(2);
    long position = args.integer(3, 1) - 1L;
    args.check(position >= 0, 3, "offset must be 1 or greater");
    List<LuaValue> values = new ArrayList<>();
    while (advance()) {
      position += padding(position);
      if (option == 'c' && size == 0) {
        if (values.isEmpty() || !values.get(values.size() - 1).isnumber()) {
          throw args.error("format 'c0' needs a previous size");
        }
        size = (int) values.remove(values.size() - 1).todouble();
      }
      args.check(size >= 0 && position + size <= data.m_length, 2, "data string too short");
      if (values.size() >= Supervisor.MAX_VALUES) {
        throw args.error("stack overflow (too many results)");
      }
      if (option != 'x') {
        values.add(read(data, (int) position));
      }
      position += size;
    }
    values.add(LuaValue.valueOf(position + 1.0));
    return LuaValue.varargsOf(values.toArray(LuaValue[]::new));
  }

  private LuaValue read(LuaString data, int start) {
    if (option == 'c') {
      return StringLibrary.slice(args, data, start, start + size);
    }
    if (option == 's') {
      int end = data.indexOf((byte) 0, start);
      if (end < 0) {
        throw args.error("unfinished string in data");
      }
      size = end - start + 1;
      return StringLibrary.slice(args, data, start, end);
    }
    long bits = Numbers.read(data, start, size, bigEndian);
    return LuaValue.valueOf(
        switch (option) {
          case 'f' -> Float.intBitsToFloat((int) bits);
          case 'd' -> Double.longBitsToDouble(bits);
          default -> Numbers.ofBits(bits, size, Character.isLowerCase(option));
        });
  }
}
