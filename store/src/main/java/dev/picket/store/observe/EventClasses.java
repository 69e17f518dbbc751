package dev.picket.store.observe;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.store.config.Settings;
import java.util.List;

/**
 * A value of {@code notify-keyspace-events}.
 *
 * @param letters in Redis's order, with {@code A} spelt out
 */
record EventClasses(String letters) {
  private static final String ALL = "g$lshzxetd";
  private static final String ORDER = ALL + "nKEm";

  static EventClasses parse(List<String> words, ConfigLine line) throws ConfigException {
    String given = Settings.single(words, line);
    if (!given.chars().allMatch(letter -> letter == 'A' || ORDER.indexOf(letter) >= 0)) {
      throw line.error("Invalid event class character. Use 'Ag$lshzxeKEtmdn'.");
    }
    String wanted = given.contains("A") ? ALL + given : given;
    StringBuilder letters = new StringBuilder();
    ORDER.chars().filter(letter -> wanted.indexOf(letter) >= 0).forEach(letters::appendCodePoint);
    return new EventClasses(letters.toString());
  }

  boolean has(char letter) {
    return letters.indexOf(letter) >= 0;
  }

  String text() {
    return letters.replace(ALL, "A");
  }
}
