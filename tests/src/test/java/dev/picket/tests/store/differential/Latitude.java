package dev.picket.tests.store.differential;

import dev.picket.tests.fixture.Wait;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** All the ways in which the replies to one command may differ. Otherwise each byte counts. */
final class Latitude {
  /** A deadline before this was given as a date, and so does not depend on when it was set. */
  static final long LAST_DATE_SECONDS = 5_000_000_000L;

  /** Twins take each step together, or else a read times out. */
  private static final long SKEW_SECONDS = 4 * Wait.LIMIT.toSeconds();

  /** Which of these Redis uses for a value depends on the commands that made it. */
  private static final List<Set<String>> LIKE_ENCODINGS =
      List.of(Set.of("int", "embstr", "raw"), Set.of("intset", "hashtable"));

  private Latitude() {}

  static boolean allows(List<String> command, Answer actual, Answer expected) {
    if (actual.equals(expected)) {
      return true;
    }
    if (!actual.type().equals(expected.type())) {
      return false;
    }
    if (expected.isError()) {
      // Redis quotes a word only up to a zero byte.
      return actual.text().replaceAll("\0[^']*", "").equals(expected.text());
    }
    return switch (Twin.nameOf(command)) {
      case "KEYS", "HKEYS", "HVALS", "SMEMBERS", "SUNION", "SINTER", "SDIFF" ->
          sameInAnyOrder(actual, expected, 1);
      case "HGETALL" -> sameInAnyOrder(actual, expected, 2);
      case "TTL" -> near(actual, expected, 0, SKEW_SECONDS);
      case "PTTL" -> near(actual, expected, 0, 1000 * SKEW_SECONDS);
      case "EXPIRETIME" -> near(actual, expected, LAST_DATE_SECONDS, SKEW_SECONDS);
      case "PEXPIRETIME" -> near(actual, expected, 1000 * LAST_DATE_SECONDS, 1000 * SKEW_SECONDS);
      case "OBJECT" ->
          LIKE_ENCODINGS.stream()
              .anyMatch(like -> like.contains(actual.text()) && like.contains(expected.text()));
      default -> false;
    };
  }

  private static boolean sameInAnyOrder(Answer actual, Answer expected, int width) {
    return actual.items().size() == expected.items().size()
        && sorted(actual, width).equals(sorted(expected, width));
  }

  private static List<List<Answer>> sorted(Answer answer, int width) {
    return groups(answer.items(), width).stream()
        .sorted(Comparator.comparing(group -> group.get(0).text()))
        .toList();
  }

  static <T> List<List<T>> groups(List<T> items, int width) {
    return IntStream.range(0, items.size() / width)
        .mapToObj(i -> items.subList(i * width, (i + 1) * width))
        .toList();
  }

  private static boolean near(Answer actual, Answer expected, long above, long tolerance) {
    return Math.min(actual.number(), expected.number()) > above
        && Math.abs(actual.number() - expected.number()) <= tolerance;
  }
}
