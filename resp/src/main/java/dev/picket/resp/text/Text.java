package dev.picket.resp.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.util.OptionalLong;

/**
 * Converts between Redis's byte strings and Java's strings without loss.
 *
 * <p>Bytes are read as UTF-8. A byte that is not valid UTF-8 becomes a lone surrogate from U+DC80
 * to U+DCFF, which no valid text contains, and turns into the same byte again on the way out.
 */
public final class Text {
  private static final int ESCAPE_BASE = 0xDC00;
  private static final int MAX_LONG_CHARACTERS = 20;
  private static final int SAFE_DIGITS = 18;

  private Text() {}

  public static String of(byte[] bytes) {
    return of(bytes, 0, bytes.length);
  }

  public static String of(byte[] bytes, int offset, int length) {
    String text = new String(bytes, offset, length, UTF_8);
    if (text.indexOf('\uFFFD') < 0) {
      return text;
    }
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes, offset, length);
    CharBuffer out = CharBuffer.allocate(length);
    while (decoder.decode(in, out, true).isError()) {
      out.put((char) (ESCAPE_BASE | (in.get() & 0xFF)));
    }
    return out.flip().toString();
  }

  /** A number's decimal digits. */
  public static byte[] bytes(long number) {
    if (number < 0) {
      return Long.toString(number).getBytes(UTF_8);
    }
    byte[] bytes = new byte[digits(number)];
    putDigits(number, bytes, bytes.length);
    return bytes;
  }

  /** How many decimal digits a number has that is not negative. */
  public static int digits(long number) {
    int digits = 1;
    for (long limit = 10; digits <= SAFE_DIGITS && number >= limit; limit *= 10) {
      digits++;
    }
    return digits;
  }

  /** Writes those digits so that they end just before the index. */
  public static void putDigits(long number, byte[] target, int end) {
    int at = end;
    long rest = number;
    for (; rest > Integer.MAX_VALUE; rest /= 10) {
      target[--at] = (byte) ('0' + rest % 10);
    }
    // The quick compiler calls a routine to divide a long, so this multiplies instead.
    do {
      long tens = (rest * 0xCCCC_CCCDL) >>> 35;
      target[--at] = (byte) ('0' + rest - 10 * tens);
      rest = tens;
    } while (rest > 0);
  }

  public static byte[] bytes(String text) {
    byte[] plain = text.getBytes(UTF_8);
    // That turns a lone surrogate into a question mark.
    for (byte b : plain) {
      if (b == '?') {
        return withEscapedBytes(text);
      }
    }
    return plain;
  }

  private static byte[] withEscapedBytes(String text) {
    ByteArrayOutputStream out = null;
    int copied = 0;
    for (int i = 0; i < text.length(); i++) {
      if (isEscapedByte(text, i)) {
        if (out == null) {
          out = new ByteArrayOutputStream(text.length());
        }
        out.writeBytes(text.substring(copied, i).getBytes(UTF_8));
        out.write(text.charAt(i));
        copied = i + 1;
      }
    }
    if (out == null) {
      return text.getBytes(UTF_8);
    }
    out.writeBytes(text.substring(copied).getBytes(UTF_8));
    return out.toByteArray();
  }

  private static boolean isEscapedByte(String text, int index) {
    return (text.charAt(index) & 0xFF80) == (ESCAPE_BASE | 0x80)
        && (index == 0 || !Character.isHighSurrogate(text.charAt(index - 1)));
  }

  /** Lowers ASCII letters only, as Redis does when it compares names. */
  public static String lower(String text) {
    char[] chars = text.toCharArray();
    for (int i = 0; i < chars.length; i++) {
      chars[i] = (char) lower(chars[i]);
    }
    return new String(chars);
  }

  public static int lower(int character) {
    return character >= 'A' && character <= 'Z' ? character + ('a' - 'A') : character;
  }

  /** Parses a number as commands do: no plus sign, no leading zero and no white space. */
  public static OptionalLong parseLong(String text) {
    try {
      long value = Long.parseLong(text);
      return Long.toString(value).equals(text) ? OptionalLong.of(value) : OptionalLong.empty();
    } catch (NumberFormatException e) {
      return OptionalLong.empty();
    }
  }

  /** The same for bytes, without building a string for the numbers of everyday size. */
  public static OptionalLong parseLong(byte[] digits) {
    if (digits.length > MAX_LONG_CHARACTERS) {
      return OptionalLong.empty();
    }
    long value = 0;
    for (int i = 0; i < digits.length; i++) {
      int digit = digits[i] - '0';
      if (digit < 0 || digit > 9) {
        return i == 0 && digits[0] == '-' ? parseLong(of(digits)) : OptionalLong.empty();
      }
      if (i == SAFE_DIGITS || (i == 1 && value == 0)) {
        return parseLong(of(digits));
      }
      value = value * 10 + digit;
    }
    return digits.length == 0 ? OptionalLong.empty() : OptionalLong.of(value);
  }

  /** The first bytes of a value, for quoting it in a message of bounded size. */
  public static String prefix(byte[] bytes, int maxBytes) {
    return of(bytes, 0, Math.min(bytes.length, maxBytes));
  }

  /** Replaces control characters, line separators and invalid bytes by {@code \xHH} escapes. */
  public static String printable(String text) {
    if (isPrintableAscii(text)) {
      return text;
    }
    StringBuilder out = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (Character.isISOControl(c) || c == 0x2028 || c == 0x2029 || isEscapedByte(text, i)) {
        for (byte b : bytes(String.valueOf(c))) {
          out.append(hexEscape(b));
        }
      } else {
        out.append(c);
      }
    }
    return out.toString();
  }

  private static boolean isPrintableAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c < ' ' || c > '~') {
        return false;
      }
    }
    return true;
  }

  /** One byte as {@code \xHH}. */
  public static String hexEscape(byte b) {
    return "\\x" + Character.forDigit((b >> 4) & 15, 16) + Character.forDigit(b & 15, 16);
  }
}
