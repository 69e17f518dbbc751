package dev.picket.cli.terminal;

import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Lengths of time as people type and read them. */
public final class Durations implements ITypeConverter<Duration> {
  private static final Pattern PART = Pattern.compile("(\\d{1,9})(ms|s|m|h|d)");
  private static final Pattern WHOLE = Pattern.compile("(?:" + PART.pattern() + "){1,5}");
  private static final long SECOND = 1_000;
  private static final long MINUTE = 60 * SECOND;
  private static final long HOUR = 60 * MINUTE;
  private static final long DAY = 24 * HOUR;
  private static final Map<String, Long> UNITS =
      Map.of("ms", 1L, "s", SECOND, "m", MINUTE, "h", HOUR, "d", DAY);

  @Override
  public Duration convert(String text) {
    long millis = 0;
    for (Matcher part = PART.matcher(text); part.find(); ) {
      millis += Long.parseLong(part.group(1)) * UNITS.getOrDefault(part.group(2), 0L);
    }
    if (millis == 0 || !WHOLE.matcher(text).matches()) {
      throw new TypeConversionException(
          "'" + text + "' is no length of time. Give one such as 90s, 30m, 1h30m or 2d");
    }
    return Duration.ofMillis(millis);
  }

  /** To about two figures, and never rounded up. */
  public static String words(long millis) {
    if (millis < SECOND) {
      return millis + " ms";
    } else if (millis < 10 * SECOND) {
      return String.format(Locale.ROOT, "%d.%d s", millis / SECOND, millis % SECOND / 100);
    } else if (millis < MINUTE) {
      return millis / SECOND + " s";
    } else if (millis < HOUR) {
      return millis / MINUTE + " min" + rest(millis % MINUTE / SECOND, " s");
    } else if (millis < DAY) {
      return millis / HOUR + " h" + rest(millis % HOUR / MINUTE, " min");
    }
    return millis / DAY + " d" + rest(millis % DAY / HOUR, " h");
  }

  private static String rest(long count, String unit) {
    return count == 0 ? "" : " " + count + unit;
  }
}
