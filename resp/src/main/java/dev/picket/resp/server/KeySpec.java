package dev.picket.resp.server;

import dev.picket.resp.text.Text;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Where some of a command's keys stand among its words, and what it does with them. */
public sealed interface KeySpec {
  /** Hears of each key. */
  interface Found {
    void key(byte[] key, KeyUse use);
  }

  /** Finds keys whose place or use depends on the command's options. */
  interface Finder {
    void find(byte[][] request, Found found);
  }

  /** Reports the keys of a request that has the command's arity but may be malformed otherwise. */
  void find(byte[][] request, Found found);

  KeyUse use();

  /** Every {@code step}th word from first to last. A negative last counts from the end. */
  static KeySpec range(int first, int last, int step, KeyUse use) {
    return new Range(first, last, step, use);
  }

  /** A number at this position, and then that many keys. */
  static KeySpec counted(int position, KeyUse use) {
    return new Counted(position, use);
  }

  /** See {@link #range}. */
  record Range(int first, int last, int step, KeyUse use) implements KeySpec {
    @Override
    public void find(byte[][] request, Found found) {
      int end = last < 0 ? request.length + last : Math.min(last, request.length - 1);
      for (int i = first; i <= end; i += step) {
        found.key(request[i], use);
      }
    }
  }

  /** See {@link #counted}. */
  record Counted(int position, KeyUse use) implements KeySpec {
    private static final Pattern LEADING_NUMBER = Pattern.compile("\\+?(\\d{1,9})");

    /** Redis finds the keys by the leading digits even of a count that the command will refuse. */
    public long count(byte[][] request) {
      return Text.parseLong(request[position]).orElseGet(() -> leadingNumber(request[position]));
    }

    private static long leadingNumber(byte[] word) {
      Matcher number = LEADING_NUMBER.matcher(Text.prefix(word, 10));
      return number.lookingAt() ? Long.parseLong(number.group(1)) : 0;
    }

    @Override
    public void find(byte[][] request, Found found) {
      long count = count(request);
      for (int i = position + 1; i < request.length && i - position <= count; i++) {
        found.key(request[i], use);
      }
    }
  }

  /** The word after each occurrence of a keyword, from a position on. */
  record Keyword(String keyword, int from, KeyUse use) implements KeySpec {
    @Override
    public void find(byte[][] request, Found found) {
      for (int i = from; i < request.length - 1; i++) {
        if (Text.prefix(request[i], keyword.length() + 1).equalsIgnoreCase(keyword)) {
          found.key(request[i + 1], use);
        }
      }
    }
  }

  /**
   * Keys that only the finder can tell.
   *
   * @param shown the fixed place that COMMAND reports, if there is one
   */
  record Variable(@Nullable Range shown, KeyUse use, Finder finder) implements KeySpec {
    @Override
    public void find(byte[][] request, Found found) {
      finder.find(request, found);
    }
  }
}
