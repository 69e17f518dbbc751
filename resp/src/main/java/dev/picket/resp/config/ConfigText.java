package dev.picket.resp.config;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;

import dev.picket.resp.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Turns the bytes of a config file into lines, whichever editor saved it. */
public final class ConfigText {
  public static final int MAX_FILE_BYTES = 16 << 20;

  private static final char BYTE_ORDER_MARK = 0xFEFF;

  private ConfigText() {}

  /** Every line of the file, blank lines and comments included. */
  public static List<ConfigLine> read(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] content = in.readNBytes(MAX_FILE_BYTES + 1);
      if (content.length > MAX_FILE_BYTES) {
        throw new IOException("the file is larger than " + (MAX_FILE_BYTES >> 20) + " MB");
      }
      return lines(file.toString(), decode(content));
    }
  }

  /** Reads UTF-8 or UTF-16, with or without a byte-order mark. Invalid UTF-8 is kept. */
  public static String decode(byte[] content) {
    String text;
    if (isUtf16(content, 0, 1)) {
      text = new String(content, UTF_16LE);
    } else if (isUtf16(content, 1, 0)) {
      text = new String(content, UTF_16BE);
    } else {
      text = Text.of(content);
    }
    return !text.isEmpty() && text.charAt(0) == BYTE_ORDER_MARK ? text.substring(1) : text;
  }

  /** Without a mark, UTF-16 shows in the first character, which in a config file is ASCII. */
  private static boolean isUtf16(byte[] content, int low, int high) {
    return content.length >= 2
        && ((content[low] == (byte) 0xFF && content[high] == (byte) 0xFE)
            || (content[low] > 0 && content[high] == 0));
  }

  /** Splits at LF, or at CR in a text that has no LF. */
  public static List<ConfigLine> lines(String source, String text) {
    char separator = text.indexOf('\n') < 0 ? '\r' : '\n';
    List<ConfigLine> lines = new ArrayList<>();
    int start = 0;
    while (start < text.length()) {
      int found = text.indexOf(separator, start);
      int end = found < 0 ? text.length() : found;
      lines.add(new ConfigLine(source, lines.size() + 1, trim(text, start, end)));
      start = end + 1;
    }
    return lines;
  }

  private static String trim(String text, int start, int end) {
    // Joining files leaves byte-order marks at the start of later lines.
    while (start < end && (isBlank(text.charAt(start)) || text.charAt(start) == BYTE_ORDER_MARK)) {
      start++;
    }
    while (end > start && isBlank(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  private static boolean isBlank(char c) {
    return c == ' ' || c == '\t' || c == '\r';
  }
}
