package dev.picket.store.script.lua;

import dev.picket.resp.text.Text;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/**
 * Lua 5.1's patterns. Unlike LuaJ's matcher it counts its steps, so that a script can be killed in
 * the middle of endless backtracking. A match gives the position of its end, or -1.
 */
final class Matcher {
  private static final int MAX_CAPTURES = 32;
  private static final int MAX_DEPTH = 1000;
  private static final int OPEN = -1;
  private static final int POSITION = -2;

  private final Args args;
  private final LuaString subject;
  private final String pattern;
  private final int[] starts = new int[MAX_CAPTURES];
  private final int[] ends = new int[MAX_CAPTURES];
  private int captures;

  Matcher(Args args, LuaString subject, LuaString pattern) {
    this.args = args;
    this.subject = subject;
    this.pattern = Values.text(pattern);
  }

  boolean isPlain() {
    return pattern.chars().noneMatch(c -> "^$*+?.([%-".indexOf(c) >= 0);
  }

  boolean isAnchored() {
    return pattern.startsWith("^");
  }

  int matchPlain(int start) {
    int length = 0;
    while (length < pattern.length() && at(start + length) == pattern.charAt(length)) {
      length++;
    }
    args.supervisor.step(1L + length);
    return length == pattern.length() ? start + length : -1;
  }

  int matchAt(int start, boolean skipsAnchor) {
    captures = 0;
    return match(start, skipsAnchor ? 1 : 0, 0);
  }

  Varargs capturesOrWhole(int start, int end) {
    return captures == 0 ? StringLibrary.slice(args, subject, start, end) : captures();
  }

  Varargs captures() {
    LuaValue[] values = new LuaValue[captures];
    for (int i = 0; i < captures; i++) {
      if (ends[i] == OPEN) {
        throw args.error("unfinished capture");
      }
      values[i] =
          ends[i] == POSITION
              ? LuaValue.valueOf(starts[i] + 1)
              : StringLibrary.slice(args, subject, starts[i], ends[i]);
    }
    return LuaValue.varargsOf(values);
  }

  private int at(int position) {
    return position >= 0 && position < subject.m_length ? subject.luaByte(position) : -1;
  }

  private int item(int position) {
    return position < pattern.length() ? pattern.charAt(position) : -1;
  }

  private int match(int start, int firstItem, int depth) {
    if (depth > MAX_DEPTH) {
      throw args.error("pattern too complex");
    }
    int s = start;
    int p = firstItem;
    while (s >= 0 && p < pattern.length()) {
      args.supervisor.step(1);
      int escaped = item(p) == '%' ? item(p + 1) : -1;
      if (item(p) == '(') {
        return open(s, p + 1, depth + 1);
      } else if (item(p) == ')') {
        return close(s, p + 1, depth + 1);
      } else if (item(p) == '$' && p + 1 == pattern.length()) {
        return s == subject.m_length ? s : -1;
      } else if (escaped == 'b') {
        s = balanced(s, item(p + 2), item(p + 3));
        p += 4;
      } else if (escaped == 'f') {
        if (item(p + 2) != '[') {
          throw args.error("missing '[' after '%f' in pattern");
        }
        int end = classEnd(p + 2);
        s =
            !inSet(Math.max(0, at(s - 1)), p + 2, end) && inSet(Math.max(0, at(s)), p + 2, end)
                ? s
                : -1;
        p = end;
      } else if (escaped >= '0' && escaped <= '9') {
        s = repeated(s, escaped - '1');
        p += 2;
      } else {
        int end = classEnd(p);
        if ("?*+-".indexOf(item(end)) >= 0) {
          return quantified(s, p, end, depth + 1);
        }
        s = accepts(s, p, end) ? s + 1 : -1;
        p = end;
      }
    }
    return s;
  }

  private int quantified(int start, int p, int end, int depth) {
    int quantifier = item(end);
    int s = start;
    if (quantifier == '-') {
      int result = match(s, end + 1, depth);
      while (result < 0 && accepts(s, p, end)) {
        result = match(++s, end + 1, depth);
      }
      return result;
    }
    while (accepts(s, p, end) && (quantifier != '?' || s == start)) {
      s++;
    }
    args.supervisor.step(s - start);
    int result = -1;
    for (; result < 0 && s >= start + (quantifier == '+' ? 1 : 0); s--) {
      result = match(s, end + 1, depth);
    }
    return result;
  }

  private int open(int s, int p, int depth) {
    if (captures == MAX_CAPTURES) {
      throw args.error("too many captures");
    }
    boolean position = item(p) == ')';
    starts[captures] = s;
    ends[captures++] = position ? POSITION : OPEN;
    int result = match(s, position ? p + 1 : p, depth);
    captures -= result < 0 ? 1 : 0;
    return result;
  }

  private int close(int s, int p, int depth) {
    for (int i = captures - 1; i >= 0; i--) {
      if (ends[i] == OPEN) {
        ends[i] = s;
        int result = match(s, p, depth);
        ends[i] = result < 0 ? OPEN : s;
        return result;
      }
    }
    throw args.error("invalid pattern capture");
  }

  private int balanced(int start, int opener, int closer) {
    if (closer < 0) {
      throw args.error("unbalanced pattern");
    }
    int level = 1;
    for (int s = start + 1; at(start) == opener && s < subject.m_length; s++) {
      args.supervisor.step(1);
      level += at(s) == closer ? -1 : at(s) == opener ? 1 : 0;
      if (level == 0) {
        return s + 1;
      }
    }
    return -1;
  }

  private int repeated(int s, int capture) {
    if (capture < 0 || capture >= captures || ends[capture] == OPEN) {
      throw args.error("invalid capture index");
    }
    int length = ends[capture] - starts[capture];
    args.supervisor.step(Math.max(0, length));
    return length >= 0
            && length <= subject.m_length - s
            && LuaString.equals(subject, starts[capture], subject, s, length)
        ? s + length
        : -1;
  }

  /** Where the character class that begins here ends. */
  private int classEnd(int start) {
    if (item(start) == '%' && item(start + 1) < 0) {
      throw args.error("malformed pattern (ends with '%')");
    }
    if (item(start) != '[') {
      return start + (item(start) == '%' ? 2 : 1);
    }
    int p = start + (item(start + 1) == '^' ? 2 : 1);
    do {
      if (item(p) < 0) {
        throw args.error("malformed pattern (missing ']')");
      }
      p += item(p) == '%' ? 2 : 1;
    } while (item(p) != ']');
    return p + 1;
  }

  private boolean accepts(int s, int p, int end) {
    int c = at(s);
    return c >= 0
        && switch (item(p)) {
          case '.' -> true;
          case '%' -> inClass(c, item(p + 1));
          case '[' -> inSet(c, p, end);
          default -> item(p) == c;
        };
  }

  private boolean inSet(int c, int start, int end) {
    args.supervisor.step(end - start);
    boolean negated = item(start + 1) == '^';
    boolean found = false;
    int p = start + (negated ? 2 : 1);
    while (!found && p < end - 1) {
      if (item(p) == '%') {
        found = inClass(c, item(p + 1));
        p += 2;
      } else if (item(p + 1) == '-' && p + 2 < end - 1) {
        found = item(p) <= c && c <= item(p + 2);
        p += 3;
      } else {
        found = item(p++) == c;
      }
    }
    return found != negated;
  }

  private static boolean inClass(int c, int letter) {
    int kind = Text.lower(letter);
    if ("acdlpsuwxz".indexOf(kind) < 0) {
      return c == letter;
    }
    boolean member =
        c < 0x80
            && switch (kind) {
              case 'a' -> Character.isLetter(c);
              case 'c' -> Character.isISOControl(c);
              case 'd' -> Character.isDigit(c);
              case 'l' -> Character.isLowerCase(c);
              case 'p' -> c > ' ' && c < 0x7F && !Character.isLetterOrDigit(c);
              case 's' -> c == ' ' || (c >= '\t' && c <= '\r');
              case 'u' -> Character.isUpperCase(c);
              case 'w' -> Character.isLetterOrDigit(c);
              case 'x' -> Character.digit(c, 16) >= 0;
              default -> c == 0;
            };
    return member == (kind == letter);
  }
}
