package dev.picket.store.persistence;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Asks for a save once this many seconds have passed since the last, with this many changes. */
record SaveRule(long seconds, long changes) {
  static final List<SaveRule> DEFAULTS =
      List.of(new SaveRule(3600, 1), new SaveRule(300, 100), new SaveRule(60, 10_000));

  /** Takes the numbers as words of their own, as in a file, or as one, as from CONFIG SET. */
  static List<SaveRule> parse(List<String> words, ConfigLine line) throws ConfigException {
    String text = String.join(" ", words).strip();
    String[] numbers = text.isEmpty() ? new String[0] : text.split(" +", -1);
    List<SaveRule> rules = new ArrayList<>();
    for (int i = 0; i < numbers.length; i += 2) {
      long seconds = Text.parseLong(numbers[i]).orElse(-1);
      long changes = i + 1 < numbers.length ? Text.parseLong(numbers[i + 1]).orElse(-1) : -1;
      if (seconds < 1 || changes < 0) {
        throw line.error("Invalid save parameters");
      }
      rules.add(new SaveRule(seconds, changes));
    }
    return List.copyOf(rules);
  }

  /** A further line of the config adds its rules, or, if it has none, removes all. */
  static List<SaveRule> merge(List<SaveRule> earlier, List<SaveRule> later) {
    return later.isEmpty() ? later : Stream.concat(earlier.stream(), later.stream()).toList();
  }

  static String format(List<SaveRule> rules) {
    return rules.stream()
        .map(rule -> rule.seconds + " " + rule.changes)
        .collect(Collectors.joining(" "));
  }
}
