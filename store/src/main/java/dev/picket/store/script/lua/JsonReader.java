package dev.picket.store.script.lua;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;

/** {@code cjson.decode}. */
final class JsonReader {
  static final String ESCAPES = "\"\\/bfnrt";
  static final String ESCAPED = "\"\\/\b\f\n\r\t";

  private static final String PUNCTUATION = "{}[]:,";
  private static final Pattern NUMBER =
      Pattern.compile(
          "(?i)[-+]?(0x[0-9a-f]++|(\\d++\\.?+\\d*+|\\.\\d++)(e[-+]?\\d++)?|inf(inity)?|nan)");
  private static final Pattern NOT_JSON = Pattern.compile("(?i)\\+|-?(0[\\dx]|inf|nan)");

  /** The names appear in errors. The first six stand in the order of the punctuation. */
  private enum Token {
    T_OBJ_BEGIN,
    T_OBJ_END,
    T_ARR_BEGIN,
    T_ARR_END,
    T_COLON,
    T_COMMA,
    T_STRING,
    T_NUMBER,
    T_BOOLEAN,
    T_NULL,
    T_END,
    T_ERROR
  }

  private static final List<Token> TOKENS = List.of(Token.values());

  private final Args args;
  private final String text;
  private final int maxDepth;
  private final boolean takesInvalidNumbers;
  private int at;
  private int tokenStart;
  private Token token = Token.T_END;
  private LuaValue scalar = LuaValue.NIL;
  private String problem = "";

  JsonReader(Args args, int maxDepth, boolean takesInvalidNumbers) {
    args.check(args.count() == 1, 1, "expected 1 argument");
    this.args = args;
    this.text = args.text(1);
    this.maxDepth = maxDepth;
    this.takesInvalidNumbers = takesInvalidNumbers;
  }

  LuaValue read() {
    if (text.length() >= 2 && (text.charAt(0) == 0 || text.charAt(1) == 0)) {
      throw args.error("JSON parser does not support UTF-16 or UTF-32");
    }
    advance();
    LuaValue value = value(1);
    advance();
    expect(Token.T_END, "the end");
    return value;
  }

  private LuaValue value(int depth) {
    return switch (token) {
      case T_STRING, T_NUMBER, T_BOOLEAN, T_NULL -> scalar;
      case T_OBJ_BEGIN -> table(depth, Token.T_OBJ_END);
      case T_ARR_BEGIN -> table(depth, Token.T_ARR_END);
      default -> throw unexpected("value");
    };
  }

  private LuaValue table(int depth, Token closer) {
    if (depth > maxDepth) {
      throw args.error("Found too many nested data structures (" + depth + ") at character " + at);
    }
    boolean keyed = closer == Token.T_OBJ_END;
    LuaTable table = args.newTable();
    advance();
    for (int index = 1; token != closer; index++) {
      if (index > 1) {
        expect(Token.T_COMMA, keyed ? "comma or object end" : "comma or array end");
        advance();
      }
      args.put(table, keyed ? key() : LuaValue.valueOf(index), value(depth + 1));
      advance();
    }
    return table;
  }

  private LuaValue key() {
    expect(Token.T_STRING, "object key string");
    LuaValue key = scalar;
    advance();
    expect(Token.T_COLON, "colon");
    advance();
    return key;
  }

  private void expect(Token wanted, String description) {
    if (token != wanted) {
      throw unexpected(description);
    }
  }

  private Failure unexpected(String wanted) {
    return args.error(
        "Expected "
            + wanted
            + " but found "
            + (token == Token.T_ERROR ? problem : token.name())
            + " at character "
            + (tokenStart + 1));
  }

  private char peek(int ahead) {
    return at + ahead < text.length() ? text.charAt(at + ahead) : 0;
  }

  private void advance() {
    args.supervisor.step(1);
    while (" \t\r\n".indexOf(peek(0)) >= 0) {
      at++;
    }
    tokenStart = at;
    char c = peek(0);
    if (PUNCTUATION.indexOf(c) >= 0) {
      at++;
      token = TOKENS.get(PUNCTUATION.indexOf(c));
    } else if (c == 0) {
      token = Token.T_END;
    } else if (c == '"') {
      token = string();
    } else if (word("true", LuaValue.TRUE) || word("false", LuaValue.FALSE)) {
      token = Token.T_BOOLEAN;
    } else {
      token = word("null", Json.NULL) ? Token.T_NULL : number(c);
    }
  }

  private boolean word(String word, LuaValue meaning) {
    boolean found = text.startsWith(word, at);
    if (found) {
      at += word.length();
      scalar = meaning;
    }
    return found;
  }

  private Token number(char first) {
    var number = NUMBER.matcher(text).region(at, text.length());
    if (first == '.'
        || !number.lookingAt()
        || (!takesInvalidNumbers && NOT_JSON.matcher(number.group()).lookingAt())) {
      return error(first == '-' || Character.isDigit(first) ? "invalid number" : "invalid token");
    }
    at = number.end();
    scalar = LuaValue.valueOf(Objects.requireNonNull(Numbers.parse(number.group())));
    return Token.T_NUMBER;
  }

  private Token string() {
    Rope out = args.newRope();
    at++;
    while (peek(0) != '"') {
      if (peek(0) == 0) {
        return error("unexpected end of string");
      } else if (peek(0) != '\\') {
        out.addByte(text.charAt(at++));
      } else if (ESCAPES.indexOf(peek(1)) >= 0) {
        out.addByte(ESCAPED.charAt(ESCAPES.indexOf(peek(1))));
        at += 2;
      } else if (peek(1) != 'u') {
        return error("invalid escape code");
      } else if (!unicode(out)) {
        return error("invalid unicode escape code");
      }
    }
    at++;
    scalar = out.finish();
    return Token.T_STRING;
  }

  private boolean unicode(Rope out) {
    int first = unit(0);
    boolean pair = first >= 0 && Character.isSurrogate((char) first);
    if (first < 0 || (pair && !Character.isSurrogatePair((char) first, (char) unit(6)))) {
      return false;
    }
    int point = pair ? Character.toCodePoint((char) first, (char) unit(6)) : first;
    out.add(Values.text(Character.toString(point).getBytes(StandardCharsets.UTF_8)));
    at += pair ? 12 : 6;
    return true;
  }

  /** The UTF-16 unit of the escape that stands so far ahead, or -1. */
  private int unit(int ahead) {
    boolean valid = text.startsWith("\\u", at + ahead);
    for (int i = 2; i < 6; i++) {
      valid &= HexFormat.isHexDigit(peek(ahead + i));
    }
    return valid ? HexFormat.fromHexDigits(text, at + ahead + 2, at + ahead + 6) : -1;
  }

  private Token error(String description) {
    tokenStart = at;
    problem = description;
    return Token.T_ERROR;
  }
}
