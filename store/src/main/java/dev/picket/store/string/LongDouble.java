package dev.picket.store.string;

import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The arithmetic of INCRBYFLOAT. Redis does it with 64 bits of mantissa and prints 17 decimals,
 * which is why 0.1 and 0.2 make 0.3 there; a Java double would show other digits.
 */
public final class LongDouble {
  public static final LongDouble ZERO = new LongDouble(BigDecimal.ZERO);

  private static final LongDouble INFINITE = new LongDouble(null);
  private static final int MANTISSA_BITS = 64;
  private static final int MAX_EXPONENT = 16_384;
  private static final int MIN_EXPONENT = -16_445;
  private static final int MAX_DECIMAL_EXPONENT = 5000;
  private static final int MAX_TEXT_BYTES = 5119;
  private static final int DECIMALS = 17;
  private static final Pattern INFINITY = Pattern.compile("(?i)[-+]?inf(inity)?");
  private static final Pattern DECIMAL =
      Pattern.compile("(?i)[-+]?(\\d++\\.?\\d*+|\\.\\d++)(e[-+]?\\d{1,9})?");
  private static final Pattern HEXADECIMAL =
      Pattern.compile(
          "(?i)([-+]?)0x(?=\\.?[0-9a-f])([0-9a-f]*+)\\.?([0-9a-f]*+)(?:p([-+]?\\d{1,5}))?");

  /** Null for either infinity. */
  private final @Nullable BigDecimal exact;

  private LongDouble(@Nullable BigDecimal exact) {
    this.exact = exact;
  }

  /** Reads a number, or throws this error. */
  public static LongDouble parse(byte[] digits, String error) {
    String text = digits.length > MAX_TEXT_BYTES ? "" : Text.of(digits);
    if (INFINITY.matcher(text).matches()) {
      return INFINITE;
    }
    BigDecimal written = read(text);
    BigDecimal rounded = written == null ? null : round(written);
    if (written == null || rounded == null || rounded.signum() != written.signum()) {
      throw new CommandException(error);
    }
    return new LongDouble(rounded);
  }

  public boolean isInfinite() {
    return exact == null;
  }

  /** The sum as it is stored and answered. */
  public byte[] plus(LongDouble other) {
    BigDecimal sum = exact == null || other.exact == null ? null : round(exact.add(other.exact));
    if (sum == null) {
      throw new CommandException("ERR increment would produce NaN or Infinity");
    }
    return Text.bytes(
        sum.setScale(DECIMALS, RoundingMode.HALF_EVEN).stripTrailingZeros().toPlainString());
  }

  private static @Nullable BigDecimal read(String text) {
    if (DECIMAL.matcher(text).matches()) {
      BigDecimal value = new BigDecimal(text);
      if (value.signum() == 0) {
        return BigDecimal.ZERO;
      }
      return Math.abs(value.precision() - value.scale()) > MAX_DECIMAL_EXPONENT ? null : value;
    }
    Matcher hex = HEXADECIMAL.matcher(text);
    if (!hex.matches()) {
      return null;
    }
    int exponent = hex.group(4) == null ? 0 : Integer.parseInt(hex.group(4));
    BigDecimal mantissa =
        new BigDecimal(new BigInteger(hex.group(1) + hex.group(2) + hex.group(3), 16));
    return mantissa.multiply(powerOfTwo(exponent - 4 * hex.group(3).length()));
  }

  /** The nearest long double, or null if it is too large for one. */
  private static @Nullable BigDecimal round(BigDecimal value) {
    if (value.signum() == 0) {
      return BigDecimal.ZERO;
    }
    // A first guess that leaves too many bits before the point, which tells the true exponent.
    int guess =
        (int) ((value.precision() - value.scale()) * Math.log(10) / Math.log(2))
            - 2 * MANTISSA_BITS;
    int bits = value.abs().multiply(powerOfTwo(-guess)).toBigInteger().bitLength();
    int exponent = Math.max(MIN_EXPONENT, guess + bits - MANTISSA_BITS);
    BigDecimal mantissa = value.multiply(powerOfTwo(-exponent)).setScale(0, RoundingMode.HALF_EVEN);
    return mantissa.abs().toBigInteger().bitLength() + exponent > MAX_EXPONENT
        ? null
        : mantissa.multiply(powerOfTwo(exponent));
  }

  private static BigDecimal powerOfTwo(int exponent) {
    return exponent >= 0
        ? new BigDecimal(BigInteger.ONE.shiftLeft(exponent))
        : new BigDecimal(BigInteger.valueOf(5).pow(-exponent), -exponent);
  }
}
