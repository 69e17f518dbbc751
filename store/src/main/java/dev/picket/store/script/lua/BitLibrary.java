package dev.picket.store.script.lua;

import java.util.HexFormat;
import java.util.function.IntBinaryOperator;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/** {@code bit}: operations on 32 bits. */
final class BitLibrary {
  /** Adding it rounds a double and leaves the integer in its lowest bits. */
  private static final double ALIGNER = 0x1p52 + 0x1p51;

  private BitLibrary() {}

  static FixedTable create(Supervisor supervisor) {
    return new FixedTable(supervisor)
        .define("tobit", args -> LuaValue.valueOf(bits(args, 1)))
        .define("bnot", args -> LuaValue.valueOf(~bits(args, 1)))
        .define("bswap", args -> LuaValue.valueOf(Integer.reverseBytes(bits(args, 1))))
        .define("band", args -> fold(args, args.count(), (a, b) -> a & b))
        .define("bor", args -> fold(args, args.count(), (a, b) -> a | b))
        .define("bxor", args -> fold(args, args.count(), (a, b) -> a ^ b))
        .define("lshift", args -> fold(args, 2, (a, b) -> a << b))
        .define("rshift", args -> fold(args, 2, (a, b) -> a >>> b))
        .define("arshift", args -> fold(args, 2, (a, b) -> a >> b))
        .define("rol", args -> fold(args, 2, Integer::rotateLeft))
        .define("ror", args -> fold(args, 2, Integer::rotateRight))
        .define("tohex", BitLibrary::toHex);
  }

  private static int bits(Args args, int index) {
    return (int) Double.doubleToRawLongBits(args.number(index) + ALIGNER);
  }

  private static Varargs fold(Args args, int count, IntBinaryOperator operation) {
    int result = bits(args, 1);
    for (int i = 2; i <= count; i++) {
      result = operation.applyAsInt(result, bits(args, i));
    }
    return LuaValue.valueOf(result);
  }

  private static Varargs toHex(Args args) {
    int value = bits(args, 1);
    long digits = args.count() < 2 ? 8 : bits(args, 2);
    HexFormat format = digits < 0 ? HexFormat.of().withUpperCase() : HexFormat.of();
    return args.result(format.toHexDigits(value, (int) Math.min(8, Math.abs(digits))));
  }
}
