package dev.picket.store.script.lua;

import static org.luaj.vm2.LuaValue.NIL;
import static org.luaj.vm2.LuaValue.varargsOf;

import dev.picket.resp.text.Text;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** Lua 5.1's {@code string}, but for {@code dump}. */
final class StringLibrary {
  private StringLibrary() {}

  static FixedTable create(Supervisor supervisor) {
    return new FixedTable(supervisor)
        .define("len", args -> LuaValue.valueOf(args.string(1).m_length))
        .define("sub", StringLibrary::sub)
        .define("byte", StringLibrary::codes)
        .define("char", StringLibrary::characters)
        .define("rep", StringLibrary::repeat)
        .define("reverse", args -> args.result(new StringBuilder(args.text(1)).reverse()))
        .define("lower", args -> map(args, Text::lower))
        .define("upper", args -> map(args, c -> c >= 'a' && c <= 'z' ? c - ('a' - 'A') : c))
        .define("format", Formats::format)
        .define("find", args -> search(args, true))
        .define("match", args -> search(args, false))
        .define("gmatch", StringLibrary::matches)
        .define("gfind", StringLibrary::matches)
        .define("gsub", StringLibrary::substitute);
  }

  /** A position from 1, for one that may count from the end. */
  private static int absolute(int position, LuaString string) {
    return position < 0 ? Math.max(0, string.m_length + position + 1) : position;
  }

  static LuaString slice(Args args, LuaString string, int start, int end) {
    args.supervisor.reserve((long) Census.ENTRY_BYTES + end - start);
    return LuaString.valueUsing(
        Arrays.copyOfRange(string.m_bytes, string.m_offset + start, string.m_offset + end));
  }

  private static Varargs sub(Args args) {
    LuaString string = args.string(1);
    int first = Math.max(1, absolute(args.integer(2), string));
    int last = Math.min(string.m_length, absolute(args.integer(3, -1), string));
    return first > last ? LuaValue.EMPTYSTRING : slice(args, string, first - 1, last);
  }

  private static Varargs codes(Args args) {
    LuaString string = args.string(1);
    int position = absolute(args.integer(2, 1), string);
    int first = Math.max(1, position);
    int count = Math.min(string.m_length, absolute(args.integer(3, position), string)) - first + 1;
    if (count > Supervisor.MAX_VALUES) {
      throw args.error("stack overflow (string slice too long)");
    }
    LuaValue[] codes = new LuaValue[Math.max(0, count)];
    Arrays.setAll(codes, i -> LuaValue.valueOf(string.luaByte(first - 1 + i)));
    return varargsOf(codes);
  }

  private static Varargs characters(Args args) {
    Rope text = args.newRope();
    for (int i = 1; i <= args.count(); i++) {
      int code = args.integer(i);
      args.check(code >= 0 && code <= 0xFF, i, "invalid value");
      text.addByte(code);
    }
    return text.finish();
  }

  private static Varargs repeat(Args args) {
    String text = args.text(1);
    int times = Math.max(0, args.integer(2));
    args.supervisor.requireStringSize((long) text.length() * times);
    return args.result(text.repeat(times));
  }

  private static Varargs map(Args args, IntUnaryOperator change) {
    LuaString string = args.string(1);
    args.supervisor.reserve((long) Census.ENTRY_BYTES + string.m_length);
    byte[] bytes = Values.bytes(string);
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) change.applyAsInt(bytes[i]);
    }
    return LuaString.valueUsing(bytes);
  }

  private static Varargs search(Args args, boolean givesPositions) {
    LuaString subject = args.string(1);
    LuaString pattern = args.string(2);
    int from = Math.min(subject.m_length, Math.max(0, absolute(args.integer(3, 1), subject) - 1));
    Matcher matcher = new Matcher(args, subject, pattern);
    boolean plain = givesPositions && (args.get(4).toboolean() || matcher.isPlain());
    boolean anchored = !plain && matcher.isAnchored();
    for (int start = from; start <= (anchored ? from : subject.m_length); start++) {
      int end = plain ? matcher.matchPlain(start) : matcher.matchAt(start, anchored);
      if (end >= 0) {
        return givesPositions
            ? varargsOf(LuaValue.valueOf(start + 1), LuaValue.valueOf(end), matcher.captures())
            : matcher.capturesOrWhole(start, end);
      }
    }
    return NIL;
  }

  private static Varargs matches(Args args) {
    LuaString subject = args.string(1);
    LuaString pattern = args.string(2);
    int[] next = {0};
    args.supervisor.reserve(4 * Census.OBJECT_BYTES);
    Builtin.Body iterator =
        call -> {
          Matcher matcher = new Matcher(call, subject, pattern);
          for (int start = next[0]; start <= subject.m_length; start++) {
            int end = matcher.matchAt(start, false);
            if (end >= 0) {
              next[0] = end == start ? end + 1 : end;
              return matcher.capturesOrWhole(start, end);
            }
          }
          return LuaValue.NONE;
        };
    return new Builtin(args.supervisor, "gmatch", iterator, subject, pattern);
  }

  private static Varargs substitute(Args args) {
    LuaString subject = args.string(1);
    Matcher matcher = new Matcher(args, subject, args.string(2));
    LuaValue with = args.get(3);
    int most = args.integer(4, Integer.MAX_VALUE);
    args.check(
        Values.isStringOrNumber(with) || with.istable() || with.isfunction(),
        3,
        "string/function/table expected");
    String text = Values.text(subject);
    args.supervisor.reserve(text.length());
    Rope result = args.newRope();
    int count = 0;
    int copied = 0;
    int start = 0;
    while (count < most && start <= (matcher.isAnchored() ? 0 : text.length())) {
      int end = matcher.matchAt(start, matcher.isAnchored());
      if (end >= 0) {
        count++;
        result.add(text.substring(copied, start));
        replace(args, matcher.capturesOrWhole(start, end), text.substring(start, end), result);
        copied = end;
      }
      start = Math.max(end, start + 1);
    }
    return varargsOf(result.add(text.substring(copied)).finish(), LuaValue.valueOf(count));
  }

  private static void replace(Args args, Varargs captures, String whole, Rope result) {
    LuaValue with = args.get(3);
    if (Values.isStringOrNumber(with)) {
      expand(args, captures, whole, result);
      return;
    }
    LuaValue value = with.istable() ? with.get(captures.arg1()) : with.invoke(captures).arg1();
    if (value.toboolean() && !Values.isStringOrNumber(value)) {
      throw args.error("invalid replacement value (a " + value.typename() + ")");
    }
    result.add(value.toboolean() ? Values.text(value) : whole);
  }

  private static void expand(Args args, Varargs captures, String whole, Rope result) {
    String template = args.text(3);
    for (int i = 0; i < template.length(); i++) {
      boolean escaped = template.charAt(i) == '%';
      i += escaped ? 1 : 0;
      char c = i < template.length() ? template.charAt(i) : 0;
      if (!escaped || c < '0' || c > '9') {
        result.addByte(c);
      } else if (c - '0' > captures.narg()) {
        throw args.error("invalid capture index");
      } else {
        result.add(c == '0' ? whole : Values.text(captures.arg(c - '0')));
      }
    }
  }
}
