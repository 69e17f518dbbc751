package dev.picket.store.script.lua;

import static org.luaj.vm2.LuaValue.varargsOf;

import java.util.Map;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** Lua 5.1's {@code math}. Its random numbers are those of POSIX's lrand48, as in Redis. */
final class MathLibrary {
  private long state = 0x1234ABCD330EL;

  FixedTable create(Supervisor supervisor) {
    FixedTable math = new FixedTable(supervisor);
    Map.<String, DoubleUnaryOperator>of(
            "sin",
            Math::sin,
            "cos",
            Math::cos,
            "tan",
            Math::tan,
            "asin",
            Math::asin,
            "acos",
            Math::acos,
            "atan",
            Math::atan,
            "sinh",
            Math::sinh,
            "cosh",
            Math::cosh,
            "tanh",
            Math::tanh)
        .forEach((name, function) -> math.define(name, unary(function)));
    return math.put("pi", LuaValue.valueOf(Math.PI))
        .put("huge", LuaValue.valueOf(Double.POSITIVE_INFINITY))
        .define("abs", unary(Math::abs))
        .define("ceil", unary(Math::ceil))
        .define("floor", unary(Math::floor))
        .define("sqrt", unary(Math::sqrt))
        .define("exp", unary(Math::exp))
        .define("log", unary(Math::log))
        .define("log10", unary(Math::log10))
        .define("deg", unary(Math::toDegrees))
        .define("rad", unary(Math::toRadians))
        .define("atan2", binary(Math::atan2))
        .define("pow", binary(Math::pow))
        .define("fmod", binary((a, b) -> a % b))
        .define("mod", binary((a, b) -> a % b))
        .define("ldexp", binary((a, b) -> Math.scalb(a, (int) b)))
        .define("max", args -> fold(args, (best, next) -> next > best ? next : best))
        .define("min", args -> fold(args, (best, next) -> next < best ? next : best))
        .define("modf", MathLibrary::split)
        .define("frexp", MathLibrary::normalize)
        .define("random", this::random)
        .define("randomseed", this::seed);
  }

  private static Builtin.Body unary(DoubleUnaryOperator function) {
    return args -> LuaValue.valueOf(function.applyAsDouble(args.number(1)));
  }

  private static Builtin.Body binary(DoubleBinaryOperator function) {
    return args -> LuaValue.valueOf(function.applyAsDouble(args.number(1), args.number(2)));
  }

  private static Varargs fold(Args args, DoubleBinaryOperator function) {
    double result = args.number(1);
    for (int i = 2; i <= args.count(); i++) {
      result = function.applyAsDouble(result, args.number(i));
    }
    return LuaValue.valueOf(result);
  }

  private static Varargs split(Args args) {
    double number = args.number(1);
    double fraction = Double.isInfinite(number) ? 0 : number % 1;
    return varargsOf(LuaValue.valueOf(number - fraction), LuaValue.valueOf(fraction));
  }

  private static Varargs normalize(Args args) {
    double number = args.number(1);
    int exponent = 0;
    if (number != 0 && Double.isFinite(number)) {
      int lift = Math.abs(number) < Double.MIN_NORMAL ? Long.SIZE : 0;
      exponent = Math.getExponent(Math.scalb(number, lift)) + 1 - lift;
    }
    return varargsOf(LuaValue.valueOf(Math.scalb(number, -exponent)), LuaValue.valueOf(exponent));
  }

  private Varargs seed(Args args) {
    state = (Integer.toUnsignedLong((int) (long) args.number(1)) << 16) | 0x330E;
    return LuaValue.NONE;
  }

  private Varargs random(Args args) {
    state = (state * 0x5DEECE66DL + 0xB) & ((1L << 48) - 1);
    double fraction = (double) ((state >>> 17) % Integer.MAX_VALUE) / Integer.MAX_VALUE;
    if (args.count() == 0) {
      return LuaValue.valueOf(fraction);
    }
    if (args.count() > 2) {
      throw args.error("wrong number of arguments");
    }
    int low = args.count() == 1 ? 1 : args.integer(1);
    int high = args.integer(args.count());
    args.check(low <= high, args.count(), "interval is empty");
    return LuaValue.valueOf(Math.floor(fraction * ((double) high - low + 1)) + low);
  }
}
