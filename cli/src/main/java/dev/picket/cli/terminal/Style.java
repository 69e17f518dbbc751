package dev.picket.cli.terminal;

/** How a piece of text looks on a terminal. The words must say the same without it. */
public enum Style {
  PLAIN(""),
  BOLD("1"),
  FAINT("2"),
  GOOD("32"),
  WARNING("33"),
  BAD("1;31");

  private final String code;

  Style(String code) {
    this.code = code;
  }

  /** Text with its style. */
  public record Span(Style style, String text) {}

  public Span of(String text) {
    return new Span(this, text);
  }

  String paint(String text) {
    return code.isEmpty() || text.isEmpty() ? text : "\033[" + code + "m" + text + "\033[0m";
  }
}
