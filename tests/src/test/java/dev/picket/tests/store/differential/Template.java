package dev.picket.tests.store.differential;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.function.BiConsumer;

/**
 * The form of a command, from which random ones are made.
 *
 * <p>A word stands for itself, and {@code <name>} for what {@link Vocabulary} has under that name.
 * Square brackets hold something optional, round ones a choice, and braces something to repeat;
 * {@code |} parts the choices in any of them. A form may begin with a weight other than 10, and
 * then with {@code !} if it must never be garbled.
 */
final class Template {
  /** Adds words to a command. */
  interface Part extends BiConsumer<Random, List<String>> {}

  /** None is a number, so garbling cannot make a near deadline, a long wait or a huge value. */
  private static final List<String> JUNK =
      List.of("", "junk", "1x", " ", "-", "\u00ff\r\n", "NX", "COUNT", "LIMIT", "WITHSCORES");

  final int weight;
  private final boolean exact;
  private final Part whole;

  Template(String form) {
    Deque<String> tokens =
        new ArrayDeque<>(
            List.of(form.replaceAll("[\\[\\](){}|!]", " $0 ").strip().split("\\s+", -1)));
    weight = tokens.element().matches("\\d+") ? Integer.parseInt(tokens.remove()) : 10;
    exact = tokens.remove("!");
    whole = choice(tokens);
  }

  List<String> make(Random random) {
    List<String> words = new ArrayList<>();
    whole.accept(random, words);
    if (!exact && random.nextInt(12) == 0) {
      garble(random, words);
    }
    return words;
  }

  private static void garble(Random random, List<String> words) {
    String junk = JUNK.get(random.nextInt(JUNK.size()));
    int at = words.size() == 1 ? 0 : random.nextInt(1, words.size());
    switch (at == 0 ? 0 : random.nextInt(4)) {
      case 0 -> words.add(junk);
      // Some forms are comparable only on the keys that they name.
      case 1 -> words.set(at, Vocabulary.isKey(words.get(at)) ? words.get(at) : junk);
      case 2 -> words.add(at, words.get(at));
      default -> words.remove(at);
    }
  }

  /** Reads up to the closing bracket. */
  private static Part choice(Deque<String> tokens) {
    List<List<Part>> choices = new ArrayList<>(List.of(new ArrayList<>()));
    for (String token = tokens.poll();
        token != null && !"])}".contains(token);
        token = tokens.poll()) {
      if (token.equals("|")) {
        choices.add(new ArrayList<>());
      } else {
        choices.get(choices.size() - 1).add(part(token, tokens));
      }
    }
    return (random, words) ->
        choices.get(random.nextInt(choices.size())).forEach(part -> part.accept(random, words));
  }

  private static Part part(String token, Deque<String> tokens) {
    return switch (token) {
      case "(" -> choice(tokens);
      case "[" -> repeated(choice(tokens), 0, 1);
      case "{" -> repeated(choice(tokens), 1, 3);
      default ->
          token.startsWith("<")
              ? Vocabulary.named(token.substring(1, token.length() - 1))
              : (random, words) -> words.add(token);
    };
  }

  static Part repeated(Part part, int least, int most) {
    return (random, words) -> {
      for (int left = random.nextInt(least, most + 1); left > 0; left--) {
        part.accept(random, words);
      }
    };
  }

  /** A form as a part of others. */
  static Part part(String form) {
    return new Template(form).whole;
  }
}
