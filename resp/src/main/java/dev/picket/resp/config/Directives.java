package dev.picket.resp.config;

import dev.picket.resp.text.Text;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A table of config directives and what each one sets, with Redis's errors for bad values. */
public final class Directives {
  /** Takes a directive's arguments. */
  public interface Setter {
    void set(List<String> arguments, ConfigLine line) throws ConfigException;
  }

  private record Directive(Predicate<List<String>> fits, Setter setter) {}

  private final Map<String, Directive> byName = new HashMap<>();

  /** Adds a directive whose arguments must satisfy {@code fits}, if need be without a comment. */
  public void add(String name, Predicate<List<String>> fits, Setter setter) {
    byName.put(name, new Directive(fits, setter));
  }

  public void single(String name, Setter setter) {
    add(name, arguments -> arguments.size() == 1, setter);
  }

  /** Adds a directive that takes one or more words, none of which can begin with a hash sign. */
  public void list(String name, Setter setter) {
    add(name, all -> !all.isEmpty() && all.stream().noneMatch(w -> w.startsWith("#")), setter);
  }

  public void text(String name, Consumer<String> setter) {
    single(name, (arguments, line) -> setter.accept(arguments.get(0)));
  }

  public void integer(String name, int min, int max, IntConsumer setter) {
    single(name, (arguments, line) -> setter.accept(integer(arguments.get(0), min, max, line)));
  }

  public static int integer(String word, int min, int max, ConfigLine line) throws ConfigException {
    return (int) number(word, min, max, line);
  }

  public static long number(String word, long min, long max, ConfigLine line)
      throws ConfigException {
    long value =
        Text.parseLong(word)
            .orElseThrow(() -> line.error("argument couldn't be parsed into an integer"));
    if (value < min || value > max) {
      throw line.error("argument must be between " + min + " and " + max + " inclusive");
    }
    return value;
  }

  public void yesNo(String name, Consumer<Boolean> setter) {
    single(name, (arguments, line) -> setter.accept(yesNo(arguments.get(0), line)));
  }

  public static boolean yesNo(String word, ConfigLine line) throws ConfigException {
    return switch (Text.lower(word)) {
      case "yes" -> true;
      case "no" -> false;
      default -> throw line.error("argument must be 'yes' or 'no'");
    };
  }

  /** Adds a directive that takes one of some words, which the setter gets in lower case. */
  public void oneOf(String name, List<String> choices, Consumer<String> setter) {
    single(name, (arguments, line) -> setter.accept(oneOf(arguments.get(0), choices, line)));
  }

  public static String oneOf(String word, List<String> choices, ConfigLine line)
      throws ConfigException {
    if (!choices.contains(Text.lower(word))) {
      throw line.error("argument(s) must be one of the following: " + String.join(", ", choices));
    }
    return Text.lower(word);
  }

  /** Parses a size such as 512, 1k (1000) or 1kb (1024). */
  public static long bytes(String word, ConfigLine line) throws ConfigException {
    int digits = 0;
    while (digits < word.length() && word.charAt(digits) >= '0' && word.charAt(digits) <= '9') {
      digits++;
    }
    long unit =
        switch (Text.lower(word.substring(digits))) {
          case "", "b" -> 1;
          case "k" -> 1000;
          case "kb" -> 1 << 10;
          case "m" -> 1000_000;
          case "mb" -> 1 << 20;
          case "g" -> 1000_000_000;
          case "gb" -> 1 << 30;
          default -> throw line.error("argument must be a memory value");
        };
    try {
      return Math.multiplyExact(Long.parseLong(word.substring(0, digits)), unit);
    } catch (NumberFormatException | ArithmeticException e) {
      throw line.error("argument must be a memory value");
    }
  }

  public Set<String> names() {
    return Collections.unmodifiableSet(byName.keySet());
  }

  /** Applies the line, or returns false if it does not hold one of these directives. */
  public boolean apply(ConfigLine line) throws ConfigException {
    Directive directive = find(line);
    if (directive == null) {
      return false;
    }
    List<String> words = words(line);
    List<String> arguments = words.subList(1, words.size());
    if (!directive.fits.test(arguments)) {
      throw line.error("wrong number of arguments");
    }
    directive.setter.set(arguments, line);
    return true;
  }

  /** The words of the line that are no comment. */
  public List<String> words(ConfigLine line) throws ConfigException {
    Directive directive = find(line);
    return line.words(all -> directive != null && directive.fits.test(all.subList(1, all.size())));
  }

  private @Nullable Directive find(ConfigLine line) throws ConfigException {
    List<String> start = line.wordsBeforeComment();
    return start.isEmpty() ? null : byName.get(Text.lower(start.get(0)));
  }
}
