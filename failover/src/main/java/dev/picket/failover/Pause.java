package dev.picket.failover;

import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An operator's ban on automatic failovers, as the log holds it. It names no time of day, since
 * clocks differ. It stays in the record once it is over, so that a sentinel that was away cannot
 * bring it back. The names of the components are part of the log's format.
 *
 * @param remainingMillis what was left when this was written; 0 once it is over
 * @param replaced the ids of the latest pauses before it
 */
record Pause(String id, long remainingMillis, String reason, List<String> replaced) {
  private static final int MAX_REPLACED = 8;

  static Pause after(@Nullable Pause earlier, String id, long millis, String reason) {
    List<String> replaced =
        earlier == null
            ? List.of()
            : Stream.concat(Stream.of(earlier.id), earlier.replaced.stream())
                .limit(MAX_REPLACED)
                .toList();
    return new Pause(id, millis, reason, replaced);
  }

  Pause withRemaining(long millis) {
    return new Pause(id, Math.min(remainingMillis, millis), reason, replaced);
  }

  /** What holds when two records meet: the later word, or else the longer pause. */
  static @Nullable Pause merged(@Nullable Pause one, @Nullable Pause other) {
    if (one == null || other == null) {
      return one == null ? other : one;
    } else if (one.id.equals(other.id)) {
      return one.withRemaining(other.remainingMillis);
    } else if (one.replaced.contains(other.id)) {
      return one;
    } else if (other.replaced.contains(one.id)) {
      return other;
    }
    return other.remainingMillis > one.remainingMillis
        ? after(one, other.id, other.remainingMillis, other.reason)
        : after(other, one.id, one.remainingMillis, one.reason);
  }
}
