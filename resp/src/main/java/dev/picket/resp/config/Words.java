package dev.picket.resp.config;

import dev.picket.resp.text.Text;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;

/** Splits and quotes words as Redis does in its config file and in inline commands. */
public final class Words {
  private static final String ESCAPE_LETTERS = "nrtba";
  private static final String ESCAPED_CONTROLS = "\n\r\t\b\007";

  private final byte[] line;
  private int at;

  final List<String> found = new ArrayList<>();

  /** For each word that opens with an unquoted {@code #}, the number of words before it. */
  final List<Integer> commentStarts = new ArrayList<>();

  /** If not, {@link #found} holds the words before the faulty one. */
  final boolean balanced;

  Words(String text) {
    line = Text.bytes(text);
    balanced = readAll();
  }

  /** The words of a line, or nothing if its quotes are unbalanced. */
  public static Optional<List<String>> split(String line) {
    Words words = new Words(line);
    return words.balanced ? Optional.of(List.copyOf(words.found)) : Optional.empty();
  }

  /** A line that splits into exactly these words, here and in Redis. */
  public static String join(List<String> words) {
    StringJoiner line = new StringJoiner(" ");
    words.forEach(word -> line.add(quoteIfNeeded(word)));
    return line.toString();
  }

  public static String quoteIfNeeded(String word) {
    boolean plain = !word.isEmpty() && word.charAt(0) != '#';
    for (int i = 0; plain && i < word.length(); i++) {
      char c = word.charAt(i);
      plain = c > ' ' && c <= '~' && c != '"' && c != '\'' && c != '\\';
    }
    return plain ? word : quote(word);
  }

  /** The word in double quotes, in printable ASCII. */
  public static String quote(String word) {
    StringBuilder out = new StringBuilder("\"");
    for (byte b : Text.bytes(word)) {
      int control = ESCAPED_CONTROLS.indexOf(b);
      if (b == '"' || b == '\\') {
        out.append('\\').append((char) b);
      } else if (control >= 0) {
        out.append('\\').append(ESCAPE_LETTERS.charAt(control));
      } else if (b < ' ' || b > '~') {
        out.append(Text.hexEscape(b));
      } else {
        out.append((char) b);
      }
    }
    return out.append('"').toString();
  }

  private boolean readAll() {
    ByteArrayOutputStream word = new ByteArrayOutputStream();
    while (true) {
      while (isSpace(peek(0))) {
        at++;
      }
      if (peek(0) == 0) {
        return true;
      }
      if (peek(0) == '#') {
        commentStarts.add(found.size());
      }
      word.reset();
      if (!readWord(word)) {
        return false;
      }
      found.add(Text.of(word.toByteArray()));
    }
  }

  private boolean readWord(ByteArrayOutputStream word) {
    for (int c = peek(0); c != 0 && " \t\r\n".indexOf(c) < 0; c = peek(0)) {
      at++;
      if (c == '"' || c == '\'') {
        return readQuoted(c, word);
      }
      word.write(c);
    }
    return true;
  }

  private boolean readQuoted(int quote, ByteArrayOutputStream word) {
    for (int c = peek(0); c != 0; c = peek(0)) {
      at++;
      if (c == quote) {
        return peek(0) == 0 || isSpace(peek(0));
      }
      boolean escapes = c == '\\' && (quote == '"' ? peek(0) != 0 : peek(0) == '\'');
      word.write(escapes ? readEscape() : c);
    }
    return false;
  }

  private int readEscape() {
    int c = peek(0);
    int high = Character.digit(peek(1), 16);
    int low = Character.digit(peek(2), 16);
    if (c == 'x' && high >= 0 && low >= 0) {
      at += 3;
      return high * 16 + low;
    }
    at++;
    int control = ESCAPE_LETTERS.indexOf(c);
    return control >= 0 ? ESCAPED_CONTROLS.charAt(control) : c;
  }

  /** A NUL byte ends the line, as it does for Redis. */
  private int peek(int ahead) {
    return at + ahead < line.length ? line[at + ahead] & 0xFF : 0;
  }

  private static boolean isSpace(int c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
  }
}
