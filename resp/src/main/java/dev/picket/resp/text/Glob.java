package dev.picket.resp.text;

/**
 * Redis's glob patterns: {@code *}, {@code ?}, {@code [a-z]}, {@code [^a]} and backslash escapes,
 * matched byte by byte. The cost is at most the product of the two lengths.
 */
public final class Glob {
  private static final int MISMATCH = -1;

  private Glob() {}

  public static boolean matches(String pattern, String text) {
    return matches(Text.bytes(pattern), Text.bytes(text));
  }

  public static boolean matchesIgnoringCase(String pattern, String text) {
    return matches(Text.lower(pattern), Text.lower(text));
  }

  public static boolean matches(byte[] pattern, byte[] text) {
    int p = 0;
    int t = 0;
    // Only the latest star ever needs to take more, since it can absorb what earlier ones could.
    int afterStar = MISMATCH;
    int starEnd = 0;
    while (t < text.length) {
      if (p < pattern.length && pattern[p] == '*') {
        afterStar = ++p;
        starEnd = t;
        continue;
      }
      int next = p < pattern.length ? matchOne(pattern, p, text[t]) : MISMATCH;
      if (next != MISMATCH) {
        p = next;
        t++;
      } else if (afterStar != MISMATCH) {
        p = afterStar;
        t = ++starEnd;
      } else {
        return false;
      }
    }
    while (p < pattern.length && pattern[p] == '*') {
      p++;
    }
    return p == pattern.length;
  }

  /** Returns where the pattern goes on if its element at {@code p} accepts the byte. */
  private static int matchOne(byte[] pattern, int p, byte b) {
    if (pattern[p] == '?') {
      return p + 1;
    }
    if (pattern[p] == '[') {
      return matchClass(pattern, p + 1, b);
    }
    int literal = pattern[p] == '\\' && p + 1 < pattern.length ? p + 1 : p;
    return pattern[literal] == b ? literal + 1 : MISMATCH;
  }

  private static int matchClass(byte[] pattern, int start, byte b) {
    boolean negated = start < pattern.length && pattern[start] == '^';
    boolean found = false;
    int p = negated ? start + 1 : start;
    while (p < pattern.length && pattern[p] != ']') {
      if (pattern[p] == '\\' && p + 1 < pattern.length) {
        found |= pattern[p + 1] == b;
        p += 2;
      } else if (p + 2 < pattern.length && pattern[p + 1] == '-') {
        int from = pattern[p] & 0xFF;
        int to = pattern[p + 2] & 0xFF;
        found |= (b & 0xFF) >= Math.min(from, to) && (b & 0xFF) <= Math.max(from, to);
        p += 3;
      } else {
        found |= pattern[p++] == b;
      }
    }
    // A class that is never closed ends with the pattern.
    return found != negated ? Math.min(p + 1, pattern.length) : MISMATCH;
  }
}
