package dev.picket.resp.log;

import dev.picket.resp.text.Text;
import java.util.Arrays;
import java.util.Optional;

/** A value of {@code loglevel}: the least {@link Level} that is written. */
public enum Threshold {
  DEBUG,
  VERBOSE,
  NOTICE,
  WARNING,
  NOTHING;

  public static Optional<Threshold> parse(String name) {
    return Arrays.stream(values()).filter(t -> t.configName().equals(Text.lower(name))).findAny();
  }

  public String configName() {
    return Text.lower(name());
  }

  boolean admits(Level level) {
    Threshold highest =
        switch (level) {
          case DEBUG -> DEBUG;
          case VERBOSE -> VERBOSE;
          case NOTICE -> NOTICE;
          case WARNING -> WARNING;
        };
    return compareTo(highest) <= 0;
  }
}
