package dev.picket.tests.store.persistence;

/** Builds Redis's packed encodings from the description of the formats, one character a byte. */
final class Encodings {
  private Encodings() {}

  static String payload(int version, int type, String value) {
    String body = (char) type + value + little(version, 2);
    long crc = 0;
    for (int i = 0; i < body.length(); i++) {
      crc ^= body.charAt(i);
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc >>> 1) ^ ((crc & 1) == 0 ? 0 : 0x95AC9329AC4BC9B5L);
      }
    }
    return body + little(crc, 8);
  }

  static String little(long value, int bytes) {
    StringBuilder out = new StringBuilder();
    for (int i = 0; i < bytes; i++) {
      out.append((char) ((value >> (8 * i)) & 0xFF));
    }
    return out.toString();
  }

  private static String big(long value, int bytes) {
    return new StringBuilder(little(value, bytes)).reverse().toString();
  }

  /** RDB and ziplists put the same length before a string. */
  static String string(String content) {
    int length = content.length();
    return (length < 64
            ? big(length, 1)
            : length < 16_384 ? big(0x4000 | length, 2) : "\200" + big(length, 4))
        + content;
  }

  static String intset(int width, long... numbers) {
    StringBuilder out = new StringBuilder(little(width, 4) + little(numbers.length, 4));
    for (long number : numbers) {
      out.append(little(number, width));
    }
    return string(out.toString());
  }

  static String ziplist(Object... elements) {
    StringBuilder body = new StringBuilder();
    int previous = 0;
    for (Object element : elements) {
      String entry =
          (previous < 254 ? little(previous, 1) : "\376" + little(previous, 4))
              + (element instanceof Number number
                  ? ziplistNumber(number.longValue())
                  : string(element.toString()));
      body.append(entry);
      previous = entry.length();
    }
    return string(
        little(11 + body.length(), 4)
            + little(10 + body.length() - previous, 4)
            + little(elements.length, 2)
            + body
            + "\377");
  }

  private static String ziplistNumber(long number) {
    if (number >= 0 && number <= 12) {
      return little(0xF1 + number, 1);
    }
    int bytes = bytesFor(number, 1);
    return "?\376\300\360\320???\340".charAt(bytes) + little(number, bytes);
  }

  static String listpack(Object... elements) {
    StringBuilder body = new StringBuilder();
    for (Object element : elements) {
      String entry =
          element instanceof Number number
              ? listpackNumber(number.longValue())
              : listpackString(element.toString());
      int length = entry.length();
      body.append(entry)
          .append(length < 128 ? big(length, 1) : big(length >> 7, 1) + big(length | 0x80, 1));
    }
    return string(little(7 + body.length(), 4) + little(elements.length, 2) + body + "\377");
  }

  private static String listpackString(String text) {
    int length = text.length();
    return (length < 64
            ? big(0x80 | length, 1)
            : length < 4096 ? big(0xE000 | length, 2) : "\360" + little(length, 4))
        + text;
  }

  private static String listpackNumber(long number) {
    if (number >= -4096 && number < 4096) {
      return number >= 0 && number < 128 ? big(number, 1) : big(0xC000 | (number & 0x1FFF), 2);
    }
    int bytes = bytesFor(number, 2);
    return "??\361\362\363???\364".charAt(bytes) + little(number, bytes);
  }

  private static int bytesFor(long number, int least) {
    for (int bytes = least; bytes <= 4; bytes++) {
      if (number >> (8 * bytes - 1) == number >> 63) {
        return bytes;
      }
    }
    return 8;
  }
}
