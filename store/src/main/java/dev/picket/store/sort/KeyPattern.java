package dev.picket.store.sort;

import dev.picket.store.hash.HashValue;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.GrowingString;
import dev.picket.store.keyspace.Value;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A pattern of BY or GET. Its first star stands for an element, and a {@code ->field} after that
 * names a field of a hash. A lone {@code #} is the element itself.
 */
final class KeyPattern {
  private static final byte[] STAR = {'*'};
  private static final byte[] ARROW = {'-', '>'};

  private final byte[] text;
  private final int star;
  private final int keyEnd;
  private final byte @Nullable [] field;

  KeyPattern(byte[] text) {
    this.text = text;
    star = indexOf(STAR, 0);
    int arrow = star < 0 ? -1 : indexOf(ARROW, star);
    boolean hasField = arrow >= 0 && arrow + ARROW.length < text.length;
    keyEnd = hasField ? arrow : text.length;
    field = hasField ? Arrays.copyOfRange(text, arrow + ARROW.length, text.length) : null;
  }

  /** Like Redis, it looks no further than a zero byte, so that replicas read the same keys. */
  private int indexOf(byte[] part, int from) {
    for (int at = from; at + part.length <= text.length && text[at] != 0; at++) {
      if (Arrays.equals(text, at, at + part.length, part, 0, part.length)) {
        return at;
      }
    }
    return -1;
  }

  boolean hasStar() {
    return star >= 0;
  }

  /** Null if there is no such string or field. */
  byte @Nullable [] lookUp(Database database, byte[] element) {
    Object string = find(database, element);
    return string == null ? null : GrowingString.bytesOf(string);
  }

  /** The same as a string value, which is not copied. */
  @Nullable Object find(Database database, byte[] element) {
    if (!hasStar()) {
      return text.length == 1 && text[0] == '#' ? element : null;
    }
    byte[] key = Arrays.copyOf(text, keyEnd - 1 + element.length);
    System.arraycopy(element, 0, key, star, element.length);
    System.arraycopy(text, star + 1, key, star + element.length, keyEnd - star - 1);
    Object value = database.find(key);
    if (field != null) {
      return value instanceof HashValue hash ? hash.get(field) : null;
    }
    return value != null && Value.typeOf(value).equals("string") ? value : null;
  }
}
