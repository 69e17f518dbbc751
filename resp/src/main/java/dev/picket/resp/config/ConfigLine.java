package dev.picket.resp.config;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * One line of a config file.
 *
 * @param source the file's path, or a description such as "the command line"
 * @param number the line's number, from 1
 * @param text the line without the white space at its ends
 */
public record ConfigLine(String source, int number, String text) {
  public boolean isBlankOrComment() {
    return text.isEmpty() || text.charAt(0) == '#';
  }

  /** The words as Redis reads them: it knows no trailing comments, so {@code #} is ordinary. */
  public List<String> words() throws ConfigException {
    return words(words -> true, false);
  }

  /**
   * The words, less a trailing comment if the directive makes no sense with it.
   *
   * <p>Redis's reading wins whenever {@code fits} accepts it, so a password or hash that begins
   * with {@code #} keeps its meaning. Otherwise this is the longest accepted reading that stops
   * before an unquoted {@code #} at the start of a word. If none is accepted, it is the longest
   * that is well formed, for the caller to complain about.
   */
  public List<String> words(Predicate<List<String>> fits) throws ConfigException {
    return words(fits, true);
  }

  private List<String> words(Predicate<List<String>> fits, boolean mayCut) throws ConfigException {
    if (isBlankOrComment()) {
      return List.of();
    }
    Words split = new Words(text);
    List<String> all = List.copyOf(split.found);
    if (split.balanced && fits.test(all)) {
      return all;
    }
    List<Integer> cuts = mayCut ? split.commentStarts : List.of();
    for (int i = cuts.size() - 1; i >= 0; i--) {
      if (fits.test(all.subList(0, cuts.get(i)))) {
        return all.subList(0, cuts.get(i));
      }
    }
    if (split.balanced) {
      return all;
    }
    if (cuts.isEmpty()) {
      throw error("Unbalanced quotes in configuration line");
    }
    return all.subList(0, cuts.get(cuts.size() - 1));
  }

  /** The words before the first that opens with an unquoted {@code #}. */
  public List<String> wordsBeforeComment() throws ConfigException {
    Words split = new Words(text);
    return split.commentStarts.isEmpty()
        ? words()
        : List.copyOf(split.found.subList(0, split.commentStarts.get(0)));
  }

  /** The trailing comment that follows these words of the line, or an empty text. */
  public String commentAfter(List<String> words) {
    for (int at = text.indexOf('#'); at > 0; at = text.indexOf('#', at + 1)) {
      if (Character.isWhitespace(text.charAt(at - 1))
          && Words.split(text.substring(0, at)).equals(Optional.of(words))) {
        return text.substring(at);
      }
    }
    return "";
  }

  public ConfigException error(String message) {
    return new ConfigException(this, message);
  }
}
