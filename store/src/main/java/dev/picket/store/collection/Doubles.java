package dev.picket.store.collection;

import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Scores and other doubles as text. Redis reads them with C's strtod, and is not equally strict
 * about it everywhere. Here a reader returns NaN for what it refuses.
 */
public final class Doubles {
  private static final int DIGITS = 17;
  private static final double FIRST_WITH_EXPONENT = 1e17;
  private static final int LOWEST_PLAIN_EXPONENT = -4;
  private static final long EXACT_LIMIT = 1L << 53;
  private static final int MAX_EXACT_POWER = 22;
  private static final MathContext PRECISION = new MathContext(DIGITS, RoundingMode.HALF_EVEN);
  private static final Pattern NUMBER =
      Pattern.compile(
          "(?i)\\s*+[-+]?(?:(?<infinite>inf(?:inity)?)"
              + "|0x(?<hex>\\p{XDigit}++\\.?\\p{XDigit}*+|\\.\\p{XDigit}++)(?<power>p[-+]?\\d++)?"
              + "|(?<decimal>\\d++\\.?\\d*+|\\.\\d++)(?:e[-+]?\\d++)?)");

  /** What becomes of a number that is too large or too small for a double. */
  private enum Excess {
    ROUNDED,
    REFUSED,
    REFUSED_WITH_SUBNORMALS
  }

  private Doubles() {}

  /** Reads a score or a weight, or throws this error. */
  public static double parse(byte[] text, String error) {
    double value = text.length == 0 || text[0] <= ' ' ? Double.NaN : read(text, Excess.REFUSED);
    if (Double.isNaN(value)) {
      throw new CommandException(error);
    }
    return value;
  }

  /** Reads an end of a range of scores, from this offset on. */
  public static double parseBound(byte[] text, int from) {
    return readUpToNul(text, from, Excess.ROUNDED);
  }

  /** Reads what SORT orders by. */
  public static double parseSortKey(byte[] text) {
    return readUpToNul(text, 0, Excess.REFUSED_WITH_SUBNORMALS);
  }

  private static double readUpToNul(byte[] text, int from, Excess excess) {
    int end = from;
    while (end < text.length && text[end] != 0) {
      end++;
    }
    return end == from ? 0 : read(Arrays.copyOfRange(text, from, end), excess);
  }

  private static double read(byte[] bytes, Excess excess) {
    double plain = readPlain(bytes);
    if (!Double.isNaN(plain)) {
      return plain;
    }
    String text = Text.of(bytes);
    Matcher number = NUMBER.matcher(text);
    if (!number.matches()) {
      return Double.NaN;
    }
    if (number.group("infinite") != null) {
      return text.contains("-") ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
    }
    boolean hex = number.group("hex") != null;
    double value = Double.parseDouble(hex && number.group("power") == null ? text + "p0" : text);
    boolean exceeds =
        value == 0
            ? number.group(hex ? "hex" : "decimal").chars().anyMatch(c -> c > '0')
            : Double.isInfinite(value)
                || (excess == Excess.REFUSED_WITH_SUBNORMALS
                    && !hex
                    && Math.abs(value) < Double.MIN_NORMAL);
    return exceeds && excess != Excess.ROUNDED ? Double.NaN : value;
  }

  /**
   * The short cut for a few digits, perhaps with a sign and a point; NaN for anything else. The
   * digits and their power of ten are both exact doubles, so one division rounds correctly.
   */
  private static double readPlain(byte[] text) {
    boolean negative = text.length > 0 && text[0] == '-';
    long digits = 0;
    int count = 0;
    int point = -1;
    for (int i = negative ? 1 : 0; i < text.length; i++) {
      if (text[i] == '.' && point < 0) {
        point = count;
      } else if (text[i] < '0'
          || text[i] > '9'
          || digits >= EXACT_LIMIT / 10
          || ++count > MAX_EXACT_POWER) {
        return Double.NaN;
      } else {
        digits = digits * 10 + text[i] - '0';
      }
    }
    double power = 1;
    for (int places = point < 0 ? 0 : count - point; places > 0; places--) {
      power *= 10;
    }
    return count == 0 ? Double.NaN : (negative ? -1.0 : 1.0) * (double) digits / power;
  }

  /** The text that C's {@code %.17g} gives, which reads back as the same double. */
  public static String format(double value) {
    if (Double.isInfinite(value)) {
      return value > 0 ? "inf" : "-inf";
    }
    if (value == Math.rint(value) && Math.abs(value) < FIRST_WITH_EXPONENT) {
      return Double.compare(value, -0.0) == 0 ? "-0" : Long.toString((long) value);
    }
    BigDecimal rounded = new BigDecimal(value, PRECISION).stripTrailingZeros();
    int exponent = rounded.precision() - rounded.scale() - 1;
    if (exponent >= LOWEST_PLAIN_EXPONENT && exponent < DIGITS) {
      return rounded.toPlainString();
    }
    return rounded.scaleByPowerOfTen(-exponent).toPlainString()
        + (exponent < 0 ? "e-" : "e+")
        + (Math.abs(exponent) < 10 ? "0" : "")
        + Math.abs(exponent);
  }
}
