package dev.picket.failover;

import static dev.picket.failover.FailoverEntry.NEVER;

import dev.picket.election.SharedLog;
import dev.picket.monitor.Watch;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One master's history. It has a record of its own in the log, so that a failover's commits stay
 * small. The commit that ends a failover leaves its story in the master's record; every watcher
 * takes it from there, and keeps it until one of them has filed it. What was done without a
 * majority, and what another group or record held, waits in the same way.
 */
final class Annals {
  private static final long RETRY_MILLIS = 100;

  /** Keeps the filing out of the way of the clients that are just finding the new master. */
  private static final long FILING_DELAY_MILLIS = 50;

  private final Watch watch;
  private final Standing standing;
  private String key = "";
  private SharedLog.@Nullable Versioned stored;
  private boolean unreadable;
  private List<FailoverEntry> filed = List.of();
  private List<FailoverEntry> entries = List.of();
  private @Nullable MasterRecord seen;
  private long unfiledSince;
  private long notBefore;

  Annals(Watch watch, Standing standing) {
    this.watch = watch;
    this.standing = standing;
  }

  /** Newest first, with those that are not in the log yet. */
  List<FailoverEntry> entries() {
    return entries;
  }

  /** The record holds only one ended failover, and the next may end before that one is filed. */
  List<FailoverEntry> unfiledPromotions() {
    return entries.stream()
        .filter(
            entry -> entry.outcome() == FailoverEntry.Outcome.PROMOTED && !filed.contains(entry))
        .toList();
  }

  static Optional<FailoverEntry> entryOf(
      @Nullable Attempt attempt, boolean ended, boolean withoutMajority) {
    return attempt == null || attempt.story() == null
        ? Optional.empty()
        : Optional.of(attempt.story().entry(attempt, ended, withoutMajority));
  }

  void endedWithoutMajority(Attempt attempt) {
    entryOf(attempt, true, true).ifPresent(this::add);
  }

  void review() {
    Records.Entry own = standing.log().entry();
    if (own == null) {
      return;
    }
    reread(Records.historyKey(own));
    MasterRecord before = seen;
    MasterRecord record = own.record();
    seen = record;
    if (before == null || !Objects.equals(before.last(), record.last())) {
      entryOf(record.last(), true, false).ifPresent(this::add);
    }
    List<FailoverEntry> carried = record.unfiled();
    if (carried != null && (before == null || !carried.equals(before.unfiled()))) {
      carried.stream().filter(HistoryFormat::isWhole).forEach(this::add);
    }
    // This sentinel may have moved to a record that had no room for its unfinished failover.
    Attempt left = before == null ? null : before.attempt();
    if (left != null && left.isAnnounced() && !holds(record, left)) {
      entryOf(left, true, false).ifPresent(this::add);
    }
    if (before != null && isUnexplainedSwitch(before, record)) {
      add(hearsay(before, record));
    }
    file();
  }

  private void reread(String ownKey) {
    SharedLog.Versioned now = standing.records().stored(ownKey);
    if (ownKey.equals(key) && Objects.equals(now, stored)) {
      return;
    }
    key = ownKey;
    stored = now;
    Optional<List<FailoverEntry>> read =
        now == null ? Optional.of(List.of()) : HistoryFormat.read(now.value());
    unreadable = read.isEmpty();
    filed = read.orElse(List.of());
    show(HistoryFormat.merged(filed, entries));
  }

  private static boolean holds(MasterRecord record, Attempt attempt) {
    return isSame(record.attempt(), attempt) || isSame(record.last(), attempt);
  }

  private static boolean isSame(@Nullable Attempt one, Attempt other) {
    return one != null && one.epoch() == other.epoch() && one.isAnnounced();
  }

  private boolean isUnexplainedSwitch(MasterRecord before, MasterRecord record) {
    return record.configEpoch() > before.configEpoch()
        && !watch.monitor().names().same(before.master(), record.master())
        && !explains(record.attempt(), record)
        && !explains(record.last(), record);
  }

  private static boolean explains(@Nullable Attempt attempt, MasterRecord record) {
    return attempt != null
        && (attempt.epoch() > record.configEpoch()
            || (attempt.epoch() == record.configEpoch() && attempt.isAnnounced()));
  }

  private FailoverEntry hearsay(MasterRecord before, MasterRecord record) {
    return new FailoverEntry(
        record.configEpoch() + "-external",
        record.configEpoch(),
        FailoverEntry.Cause.EXTERNAL,
        FailoverEntry.Outcome.PROMOTED,
        before.master(),
        record.master(),
        "",
        0,
        false,
        watch.context().loop().wallMillis(),
        0,
        NEVER,
        NEVER,
        NEVER,
        List.of(),
        FailoverEntry.Loss.UNKNOWN,
        "");
  }

  private void add(FailoverEntry entry) {
    show(HistoryFormat.merged(entries, List.of(entry)));
  }

  private void show(List<FailoverEntry> next) {
    // The very list, so that the check at every tick costs nothing while all is filed.
    entries = next.equals(filed) ? filed : next;
    unfiledSince = watch.context().now();
  }

  private void file() {
    long now = watch.context().now();
    if (watch.monitor().isRushed()) {
      unfiledSince = now;
    }
    // A history of a later format is not overwritten.
    if (entries.equals(filed)
        || unreadable
        || now < notBefore
        || now - unfiledSince < FILING_DELAY_MILLIS + standing.waitMillis("")
        || !standing.records().hasRoomForChore()) {
      return;
    }
    notBefore = Long.MAX_VALUE;
    standing
        .records()
        .writeChore(
            key,
            stored == null ? SharedLog.ABSENT : stored.version(),
            HistoryFormat.write(entries),
            () -> notBefore = watch.context().now() + RETRY_MILLIS);
  }
}
