package dev.picket.tests.store.differential;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** Two servers have answered a command differently. */
final class Disagreement extends AssertionError {
  private static final long serialVersionUID = 1L;
  private static final int SHOWN_CHARACTERS = 300;

  final transient List<String> command;

  Disagreement(List<String> command, Object actual, Object expected) {
    this(command, show(command) + contrast(actual.toString(), expected.toString()));
  }

  private Disagreement(List<String> command, String message) {
    super(message);
    this.command = command;
  }

  Disagreement on(String server) {
    return new Disagreement(command, "on " + server + ", " + getMessage());
  }

  private static String contrast(String actual, String expected) {
    int first = Arrays.mismatch(actual.toCharArray(), expected.toCharArray());
    int from = Math.max(0, first - SHOWN_CHARACTERS / 2);
    return "\n     got " + excerpt(actual, from) + "\n  Redis: " + excerpt(expected, from);
  }

  static String show(List<String> command) {
    return excerpt(
        command.stream()
            .map(word -> word.isEmpty() || word.contains(" ") ? '"' + word + '"' : word)
            .collect(Collectors.joining(" ")),
        0);
  }

  private static String excerpt(String text, int from) {
    int to = Math.min(text.length(), from + SHOWN_CHARACTERS);
    StringBuilder out = new StringBuilder(from > 0 ? "..." : "");
    for (char c : text.substring(from, to).toCharArray()) {
      out.append(c >= ' ' && c <= '~' ? String.valueOf(c) : "\\x%02x".formatted((int) c));
    }
    return out + (to < text.length() ? "..." : "");
  }
}
