package dev.picket.election.raft.records;

import org.jspecify.annotations.Nullable;

/**
 * One compare-and-set.
 *
 * @param ticket lets the proposer recognise the change when the log comes back to it
 * @param value null to delete the record
 */
public record Change(long ticket, String key, long expectedVersion, @Nullable String value) {
  public static final int KEY_BYTES_MAX = 1024;
  public static final int VALUE_BYTES_MAX = 60 * 1024;

  private static final int FIXED_BYTES = 21;

  public boolean fitsLimits() {
    return fits(key, KEY_BYTES_MAX) && (value == null || fits(value, VALUE_BYTES_MAX));
  }

  private static boolean fits(String text, int bytesMax) {
    return text.length() <= bytesMax / 3 || encodedLength(text) <= bytesMax;
  }

  /** An upper bound on the bytes that this change takes in a log entry. */
  public int size() {
    return FIXED_BYTES + encodedLength(key) + encodedLength(value);
  }

  /** Texts are stored in Java's modified UTF-8, which keeps every string as it is. */
  private static int encodedLength(@Nullable String text) {
    int bytes = 0;
    if (text != null) {
      for (int i = 0; i < text.length(); i++) {
        char c = text.charAt(i);
        bytes += c >= 0x800 ? 3 : c >= 0x80 || c == 0 ? 2 : 1;
      }
    }
    return bytes;
  }
}
