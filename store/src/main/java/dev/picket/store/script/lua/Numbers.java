package dev.picket.store.script.lua;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.luaj.vm2.LuaString;

/** Numbers as C reads and prints them. LuaJ's own text has only a float's precision. */
final class Numbers {
  private static final int LUA_DIGITS = 14;
  private static final Pattern DECIMAL =
      Pattern.compile("(\\d++\\.?+\\d*+|\\.\\d++)(e[-+]?\\d++)?");
  private static final Pattern HEX =
      Pattern.compile("0x([0-9a-f]++\\.?+[0-9a-f]*+|\\.[0-9a-f]++)(p[-+]?\\d++)?");

  private Numbers() {}

  static String format(double number) {
    return general(number, LUA_DIGITS, false);
  }

  /** As %g, or as %#g if it keeps zeros. */
  static String general(double number, int digits, boolean keepsZeros) {
    if (!Double.isFinite(number)) {
      return special(number);
    }
    if (number == (long) number && Math.abs(number) < 1e14 && digits >= LUA_DIGITS && !keepsZeros) {
      return Long.toString((long) number);
    }
    int exponent = exponent(rounded(number, digits));
    boolean plain = exponent >= -4 && exponent < digits;
    String text = plain ? fixed(number, digits - 1 - exponent) : scientific(number, digits - 1);
    if (keepsZeros || text.indexOf('.') < 0) {
      return text;
    }
    int tail = plain ? text.length() : text.indexOf('e');
    int end = tail;
    while (text.charAt(end - 1) == '0') {
      end--;
    }
    return text.substring(0, text.charAt(end - 1) == '.' ? end - 1 : end) + text.substring(tail);
  }

  /** As %f. */
  static String fixed(double number, int decimals) {
    if (!Double.isFinite(number)) {
      return special(number);
    }
    return (number < 0 ? "-" : "")
        + new BigDecimal(Math.abs(number))
            .setScale(decimals, RoundingMode.HALF_EVEN)
            .toPlainString();
  }

  /** As %e. */
  static String scientific(double number, int decimals) {
    if (!Double.isFinite(number)) {
      return special(number);
    }
    BigDecimal value = rounded(number, decimals + 1);
    int exponent = exponent(value);
    return value.movePointLeft(exponent).setScale(decimals, RoundingMode.HALF_EVEN).toPlainString()
        + (exponent < 0 ? "e-" : "e+")
        + (Math.abs(exponent) < 10 ? "0" : "")
        + Math.abs(exponent);
  }

  private static BigDecimal rounded(double number, int digits) {
    return new BigDecimal(number).round(new MathContext(digits, RoundingMode.HALF_EVEN));
  }

  private static int exponent(BigDecimal value) {
    return value.precision() - value.scale() - 1;
  }

  private static String special(double number) {
    return Double.isNaN(number) ? "nan" : number < 0 ? "-inf" : "inf";
  }

  /** As strtod, for a text that holds nothing else but white space. */
  static @Nullable Double parse(String text) {
    String signed = text.strip().toLowerCase(Locale.ROOT);
    double sign = signed.startsWith("-") ? -1 : 1;
    String digits = sign < 0 || signed.startsWith("+") ? signed.substring(1) : signed;
    if (DECIMAL.matcher(digits).matches()) {
      return sign * Double.parseDouble(digits);
    }
    if (HEX.matcher(digits).matches()) {
      return sign * Double.parseDouble(digits.indexOf('p') < 0 ? digits + "p0" : digits);
    }
    return switch (digits) {
      case "inf", "infinity" -> sign * Double.POSITIVE_INFINITY;
      case "nan" -> Double.NaN;
      default -> null;
    };
  }

  /** The lowest 64 bits of an integer of so many bytes. */
  static long read(LuaString data, int start, int size, boolean bigEndian) {
    long bits = 0;
    for (int i = 0; i < size; i++) {
      bits = (bits << 8) | data.luaByte(start + (bigEndian ? i : size - 1 - i));
    }
    return bits;
  }

  /** The value of what {@link #read} has given. */
  static double ofBits(long bits, int size, boolean signed) {
    int spare = Math.max(0, Long.SIZE - 8 * size);
    return signed ? (double) (bits << spare >> spare) : bits < 0 ? bits + 0x1p64 : (double) bits;
  }

  /** As C's cast on x86, where whatever is out of range gives the least long. */
  static long truncate(double number) {
    return Math.abs(number) < 0x1p63 ? (long) number : Long.MIN_VALUE;
  }

  /** The bits of C's cast to an unsigned long. */
  static long unsigned(double number) {
    return number >= 0x1p63 ? truncate(number - 0x1p63) ^ Long.MIN_VALUE : truncate(number);
  }
}
