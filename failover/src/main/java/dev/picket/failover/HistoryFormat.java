package dev.picket.failover;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import com.google.gson.JsonParseException;
import dev.picket.failover.FailoverEntry.Cause;
import dev.picket.failover.FailoverEntry.Outcome;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A master's history as the log stores it: JSON with a format number, newest first, bounded. */
final class HistoryFormat {
  static final int MAX_PROMOTED = 20;

  /** Counted apart, so that an attempt that keeps failing does not push the promotions out. */
  static final int MAX_ABORTED = 10;

  static final int MAX_BYTES = 48 * 1024;

  private static final int VERSION = 1;
  private static final Gson GSON = new Gson();
  private static final Comparator<FailoverEntry> NEWEST_FIRST =
      Comparator.comparingLong(FailoverEntry::epoch).thenComparing(FailoverEntry::id).reversed();

  private record Envelope(int format, List<FailoverEntry> entries) {}

  private HistoryFormat() {}

  static String write(List<FailoverEntry> entries) {
    return GSON.toJson(new Envelope(VERSION, entries));
  }

  /** Empty if the value is not a whole history of a format that this release knows. */
  static Optional<List<FailoverEntry>> read(String value) {
    try {
      return Optional.ofNullable(GSON.fromJson(value, Envelope.class))
          .filter(read -> read.format() == VERSION)
          .map(Envelope::entries)
          .filter(entries -> entries.stream().allMatch(HistoryFormat::isWhole));
    } catch (JsonParseException malformed) {
      return Optional.empty();
    }
  }

  static boolean isWhole(FailoverEntry entry) {
    return entry != null
        && entry.id() != null
        && entry.cause() != null
        && entry.outcome() != null
        && entry.from() != null
        && entry.driver() != null
        && entry.replicas() != null
        && entry.loss() != null
        && entry.note() != null;
  }

  /** One entry for each id, within the limits. Only a promotion replaces a stored entry. */
  static List<FailoverEntry> merged(List<FailoverEntry> stored, Collection<FailoverEntry> more) {
    if (more.isEmpty()) {
      return stored;
    }
    Map<String, FailoverEntry> byId = new HashMap<>();
    stored.forEach(entry -> byId.put(entry.id(), entry));
    for (FailoverEntry entry : more) {
      byId.merge(
          entry.id(), entry, (old, next) -> isPromotion(next) && !isPromotion(old) ? next : old);
    }
    List<FailoverEntry> kept = new ArrayList<>();
    int promoted = 0;
    int aborted = 0;
    int bytes = 0;
    for (FailoverEntry entry : byId.values().stream().sorted(NEWEST_FIRST).toList()) {
      if (!isToldBetter(entry, byId.values())
          && (isPromotion(entry) ? ++promoted <= MAX_PROMOTED : ++aborted <= MAX_ABORTED)) {
        // One entry always fits, and measuring it would delay a group's first failover.
        bytes += byId.size() == 1 ? 0 : GSON.toJson(entry).getBytes(UTF_8).length;
        if (bytes <= MAX_BYTES) {
          kept.add(entry);
        }
      }
    }
    return List.copyOf(kept);
  }

  private static boolean isPromotion(FailoverEntry entry) {
    return entry.outcome() == Outcome.PROMOTED;
  }

  /** Whether it is hearsay about a failover whose driver's own account has arrived. */
  private static boolean isToldBetter(FailoverEntry entry, Collection<FailoverEntry> all) {
    return entry.cause() == Cause.EXTERNAL
        && all.stream()
            .anyMatch(
                other ->
                    other.cause() != Cause.EXTERNAL
                        && isPromotion(other)
                        && other.epoch() == entry.epoch());
  }
}
