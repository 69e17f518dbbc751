package dev.picket.sentinel.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.config.Directive.Trait;
import dev.picket.sentinel.config.Statement.Origin;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads one line of a config file. */
public final class StatementParser {
  /** Opens a line that is a comment to Redis Sentinel and a directive to Picket. */
  public static final String MARKER = "#picket ";

  private static final Pattern MARKED =
      Pattern.compile(
          "#picket[ \t]+((?:(?i:sentinel|loglevel)[ \t]|format [0-9]+$|state-of \"?/|supersede \").*)",
          Pattern.DOTALL);
  private static final String HIDDEN = "******";

  private StatementParser() {}

  /**
   * A line's statement and what else stood on it.
   *
   * @param comment a trailing comment, which Redis Sentinel would refuse; else empty
   */
  public record Parsed(Statement statement, boolean marked, String comment) {}

  /** Returns null for a line that says nothing. No error holds a secret. */
  public static @Nullable Parsed parse(ConfigLine raw, Origin origin) throws ConfigException {
    Matcher marker = MARKED.matcher(raw.text());
    boolean marked = marker.matches();
    ConfigLine line = marked ? withText(raw, marker.group(1)) : raw;
    if (line.isBlankOrComment()) {
      return null;
    }
    List<String> words;
    try {
      words = line.words(StatementParser::fits);
    } catch (ConfigException unbalanced) {
      throw withoutSecrets(line).error("Unbalanced quotes in configuration line");
    }
    if (words.isEmpty() || (words.size() == 1 && nameOf(words).equals("sentinel"))) {
      return null;
    }
    ConfigLine shown = shown(line, words);
    Directive directive = Directives.find(nameOf(words));
    if (directive == null || (directive.is(Trait.BOOKKEEPING) && !marked)) {
      throw shown.error(unknown(words));
    }
    List<String> args = read(directive, words, shown);
    return new Parsed(
        new Statement(directive, args, origin, shown), marked, line.commentAfter(words));
  }

  /** The line as a message may show it, whatever is wrong with it. */
  public static ConfigLine withoutSecrets(ConfigLine line) {
    return shown(line, Arrays.asList(line.text().split("\\s+", -1)));
  }

  private static List<String> read(Directive directive, List<String> words, ConfigLine shown)
      throws ConfigException {
    List<String> given = words.subList(directive.nameWords(), words.size());
    if (!directive.takes(given.size())) {
      throw shown.error(wrongCount(directive, given.size()));
    }
    List<String> args = new ArrayList<>();
    for (String word : given) {
      Value value = directive.value(args.size());
      args.add(value.read(word).orElseThrow(() -> shown.error(value.complaint().apply(word))));
    }
    return List.copyOf(args);
  }

  /** In lower case, and of two words if the first is "sentinel". */
  private static String nameOf(List<String> words) {
    String first = Text.lower(words.get(0));
    return first.equals("sentinel") && words.size() > 1
        ? first + " " + Text.lower(words.get(1))
        : first.replace(' ', '?');
  }

  /** Whether the words make sense as they are, so that none of them opens a comment. */
  private static boolean fits(List<String> words) {
    Directive directive = words.isEmpty() ? null : Directives.find(nameOf(words));
    if (directive == null || !directive.takes(words.size() - directive.nameWords())) {
      return false;
    }
    // A user's rules hold hashes, and a mistyped one must not hide the rules after it.
    boolean hasHashes = directive.name().equals("user");
    return !directive.is(Trait.OPEN_ENDED)
        || words.stream()
            .skip(directive.nameWords() + (directive.identifyingArgs() > 0 ? 1L : 0L))
            .noneMatch(word -> hasHashes ? word.equals("#") : word.startsWith("#"));
  }

  private static String unknown(List<String> words) {
    String name = nameOf(words);
    String problem =
        name.startsWith("sentinel ")
            ? "Unrecognized sentinel configuration statement."
            : "Bad directive or wrong number of arguments.";
    return problem + suggestion(words).map(d -> " Did you mean '" + d.name() + "'?").orElse("");
  }

  private static Optional<Directive> suggestion(List<String> words) {
    return Directives.closestTo(nameOf(words))
        .or(
            () ->
                words.size() > 1
                    ? Optional.ofNullable(Directives.find("sentinel " + words.get(1)))
                    : Optional.empty());
  }

  private static String wrongCount(Directive directive, int given) {
    int wanted = directive.values().size() - (directive.is(Trait.OPEN_ENDED) ? 1 : 0);
    return (directive.nameWords() == 2
            ? "Unrecognized sentinel configuration statement. '"
            : "wrong number of arguments: '")
        + directive.name()
        + (directive.is(Trait.OPEN_ENDED) ? "' takes at least " : "' takes ")
        + wanted
        + (directive.is(Trait.OF_MASTER) ? ", starting with the master's name" : "")
        + ", and this line has "
        + given
        + ".";
  }

  /**
   * The line as a message may show it. Arguments appear only for a directive that has no secret, or
   * a near miss of one. A lone unknown word may be a password on a line of its own.
   */
  private static ConfigLine shown(ConfigLine line, List<String> words) {
    String name = nameOf(words);
    Optional<Directive> meant =
        Optional.ofNullable(Directives.find(name)).or(() -> suggestion(words));
    int nameWords = name.indexOf(' ') < 0 ? 1 : 2;
    if (meant.isPresent()
        && !meant.get().is(Trait.SECRET)
        && !Text.lower(line.text()).matches("(?s).*(pass|auth\\b).*")) {
      return line;
    }
    boolean plainName =
        name.matches("[a-z_ -]{1,64}") && (meant.isPresent() || words.size() > nameWords);
    return withText(line, plainName ? name + " " + HIDDEN : HIDDEN);
  }

  private static ConfigLine withText(ConfigLine line, String text) {
    return new ConfigLine(line.source(), line.number(), text);
  }
}
