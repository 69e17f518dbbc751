package dev.picket.sentinel.config;

import dev.picket.resp.text.Text;
import java.math.BigInteger;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * What one argument may be. Reading it gives its one canonical spelling.
 *
 * @param complaint what to say of a word that it does not accept
 */
public record Value(Function<String, Optional<String>> reader, Function<String, String> complaint) {
  private static final Pattern INTEGER = Pattern.compile("[+-]?[0-9]{1,30}");

  public static final Value TEXT = new Value(Optional::of, word -> "");
  public static final Value COMMAND =
      new Value(word -> Optional.of(word.toUpperCase(Locale.ROOT)), word -> "");
  public static final Value YES_NO = oneOf("yes", "no").saying("argument must be 'yes' or 'no'");
  public static final Value PORT = number(0, 65535, "Invalid port number.");
  public static final Value COUNT = number(0, Integer.MAX_VALUE);
  public static final Value POSITIVE = number(1, Integer.MAX_VALUE);
  public static final Value EPOCH = number(0, Long.MAX_VALUE);
  public static final Value MILLIS = millis(1, "negative or zero time parameter.");
  public static final Value MILLIS_OR_ZERO = millis(0, "negative time parameter.");

  /** Far beyond any use, yet safe to multiply and to add to a clock. */
  private static final long MAX_MILLIS = 1L << 40;

  public Optional<String> read(String word) {
    return reader.apply(word);
  }

  /** As commands read it: without the plus signs and leading zeros that a file may have. */
  public Optional<String> readStrictly(String word) {
    return read(word).filter(word::equalsIgnoreCase);
  }

  Value saying(String text) {
    return new Value(reader, word -> text);
  }

  static Value matching(String regex, String complaint) {
    return satisfying(word -> word.matches(regex), complaint);
  }

  static Value satisfying(Predicate<String> rule, String complaint) {
    return new Value(word -> Optional.of(word).filter(rule), word -> complaint);
  }

  static Value oneOf(String... choices) {
    List<String> allowed = List.of(choices);
    return new Value(
        word -> Optional.of(Text.lower(word)).filter(allowed::contains),
        word -> "argument(s) must be one of the following: " + String.join(", ", allowed));
  }

  static Value number(long min, long max) {
    return number(min, max, "argument must be between " + min + " and " + max + " inclusive");
  }

  static Value number(long min, long max, String outOfRange) {
    return new Value(
        word ->
            Optional.of(word)
                .filter(INTEGER.asMatchPredicate())
                .map(BigInteger::new)
                .filter(n -> n.bitLength() < Long.SIZE)
                .filter(n -> n.longValue() >= min && n.longValue() <= max)
                .map(BigInteger::toString),
        word ->
            INTEGER.matcher(word).matches()
                ? outOfRange
                : "'" + word + "' is not a whole number: write digits only.");
  }

  private static Value millis(long min, String tooSmall) {
    return new Value(
        number(min, MAX_MILLIS).reader,
        word -> {
          if (!INTEGER.matcher(word).matches()) {
            return "'" + word + "' is not a number of milliseconds: write 10000 for ten seconds.";
          }
          return new BigInteger(word).signum() > 0 ? "time parameter is too large." : tooSmall;
        });
  }
}
