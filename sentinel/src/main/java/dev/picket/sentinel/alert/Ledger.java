package dev.picket.sentinel.alert;

import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where one webhook's alerts are kept, by subject: in the fleet's log, or in this process. */
interface Ledger {
  /**
   * An entry as it is stored.
   *
   * @param seenAt when this sentinel first saw this version
   */
  record Page(Entry entry, long version, long seenAt) {}

  Map<String, Page> pages();

  /** Whether a write has a chance now. */
  boolean hasRoom();

  /** Replaces the page, or deletes it, if it is still the expected one. Calls back with whether. */
  void write(
      String subject, @Nullable Page expected, @Nullable Entry next, Consumer<Boolean> onDone);
}
