package dev.picket.tests.store.differential;

import java.util.List;

/**
 * A reply with all that its bytes say. Text has a character for each byte.
 *
 * @param type its first byte, or for RESP2's two nulls their whole line
 */
record Answer(String type, String text, List<Answer> items) {
  boolean isError() {
    return type.equals("-");
  }

  boolean isNull() {
    return type.equals("_") || type.endsWith("-1");
  }

  long number() {
    return Long.parseLong(text);
  }

  Answer withItems(List<Answer> other) {
    return new Answer(type, text, other);
  }

  /** The texts in it, however they are nested. */
  List<String> texts() {
    return "*%~".contains(type)
        ? items.stream().flatMap(item -> item.texts().stream()).toList()
        : isNull() ? List.of() : List.of(text);
  }

  /** Its types and its nesting without the texts. */
  Answer shape() {
    return isError() ? this : new Answer(type, "", items.stream().map(Answer::shape).toList());
  }

  @Override
  public String toString() {
    return type + text + (items.isEmpty() ? "" : items.toString());
  }
}
