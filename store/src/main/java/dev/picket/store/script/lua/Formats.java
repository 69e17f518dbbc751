package dev.picket.store.script.lua;

import java.util.Locale;
import org.luaj.vm2.Varargs;

/** One conversion of {@code string.format}, as C's printf does it. No precision is -1. */
record Formats(String flags, int width, int precision, char kind) {
  private static final String FLAGS = "-+ #0";

  static Varargs format(Args args) {
    String template = args.text(1);
    Rope result = args.newRope();
    int argument = 1;
    int at = 0;
    while (at < template.length()) {
      char c = template.charAt(at++);
      if (c != '%' || template.startsWith("%", at)) {
        result.addByte(c);
        at += c == '%' ? 1 : 0;
        continue;
      }
      args.check(++argument <= args.count(), argument, "no value");
      int flagsEnd = skip(template, at, FLAGS);
      int widthEnd = skip(template, flagsEnd, "0123456789");
      int end =
          template.startsWith(".", widthEnd)
              ? skip(template, widthEnd + 1, "0123456789")
              : widthEnd;
      if (flagsEnd - at > FLAGS.length()) {
        throw args.error("invalid format (repeated flags)");
      }
      if (widthEnd - flagsEnd > 2 || end - widthEnd > 3) {
        throw args.error("invalid format (width or precision too long)");
      }
      if (end == template.length()) {
        throw args.error("invalid option '%' to 'format'");
      }
      new Formats(
              template.substring(at, flagsEnd),
              Integer.parseInt("0" + template.substring(flagsEnd, widthEnd)),
              end == widthEnd ? -1 : Integer.parseInt("0" + template.substring(widthEnd + 1, end)),
              template.charAt(end))
          .write(args, argument, result);
      at = end + 1;
    }
    return result.finish();
  }

  private static int skip(String template, int start, String allowed) {
    int end = start;
    while (end < template.length() && allowed.indexOf(template.charAt(end)) >= 0) {
      end++;
    }
    return end;
  }

  private void write(Args args, int index, Rope result) {
    switch (kind) {
      case 'c' -> result.add(pad("", String.valueOf((char) (args.integer(index) & 0xFF)), false));
      case 'd', 'i' ->
          result.add(signed(Long.toString(Numbers.truncate(args.number(index))), true));
      case 'o', 'u', 'x', 'X' -> result.add(unsigned(Numbers.unsigned(args.number(index))));
      case 'e', 'E', 'f', 'g', 'G' -> result.add(signed(real(args.number(index)), false));
      case 'q' -> quote(args.text(index), result);
      case 's' -> {
        String text = args.text(index);
        result.add(
            pad(
                "",
                precision >= 0 && precision < text.length() ? text.substring(0, precision) : text,
                false));
      }
      default -> throw args.error("invalid option '%" + kind + "' to 'format'");
    }
  }

  private String real(double number) {
    int digits = precision < 0 ? 6 : precision;
    return switch (kind) {
      case 'f' -> Numbers.fixed(number, digits);
      case 'e', 'E' -> Numbers.scientific(number, digits);
      default -> Numbers.general(number, Math.max(1, digits), flags.contains("#"));
    };
  }

  private String signed(String text, boolean whole) {
    boolean negative = text.startsWith("-");
    String sign = negative ? "-" : flags.contains("+") ? "+" : flags.contains(" ") ? " " : "";
    String digits = negative ? text.substring(1) : text;
    return whole ? integer(sign, digits) : pad(sign, digits, Character.isDigit(digits.charAt(0)));
  }

  private String unsigned(long number) {
    String prefix =
        !flags.contains("#") || number == 0 || kind == 'u' ? "" : kind == 'o' ? "0" : "0x";
    return integer(prefix, Long.toUnsignedString(number, kind == 'o' ? 8 : kind == 'u' ? 10 : 16));
  }

  private String integer(String prefix, String digits) {
    return pad(
        prefix, "0".repeat(Math.max(0, precision - digits.length())) + digits, precision < 0);
  }

  private String pad(String prefix, String body, boolean mayUseZeros) {
    int missing = Math.max(0, width - prefix.length() - body.length());
    String text =
        flags.contains("-")
            ? prefix + body + " ".repeat(missing)
            : mayUseZeros && flags.contains("0")
                ? prefix + "0".repeat(missing) + body
                : " ".repeat(missing) + prefix + body;
    return Character.isUpperCase(kind) ? text.toUpperCase(Locale.ROOT) : text;
  }

  private static void quote(String text, Rope result) {
    result.addByte('"');
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      switch (c) {
        case '"', '\\', '\n' -> result.addByte('\\').addByte(c);
        case '\r' -> result.add("\\r");
        case 0 -> result.add("\\000");
        default -> result.addByte(c);
      }
    }
    result.addByte('"');
  }
}
