package dev.picket.sentinel.alert;

import dev.picket.sentinel.status.Json;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Something wrong that this sentinel sees now.
 *
 * @param subject names what is wrong, alike on every sentinel
 * @param since when it began, on the loop's clock
 * @param alert describes it, which is worth the work only if it is news
 */
record Incident(Kind kind, String subject, long since, Supplier<Alert> alert) {
  /** A trouble that may come back, and is then another alert with another id. */
  static Incident lasting(
      Kind kind, @Nullable String master, String which, long since, Supplier<Alert> alert) {
    String subject = subject(kind, master, which);
    return new Incident(
        kind, subject, since, () -> alert.get().withId(Digests.id(subject + System.nanoTime())));
  }

  /** Subjects are keys in the log, so their spelling is part of its format. */
  static String subject(Kind kind, @Nullable String master, String which) {
    return Json.word(kind) + "/" + Digests.id(which + " " + (master == null ? "" : master));
  }
}
