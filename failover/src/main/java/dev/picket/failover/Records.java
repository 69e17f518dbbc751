package dev.picket.failover;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import dev.picket.monitor.Context;
import dev.picket.resp.log.Level;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The log's master records, parsed and found by name. Several may share a name. */
final class Records {
  private static final String KEY_PREFIX = "master/";
  private static final String HISTORY_PREFIX = "history/";

  /** Bookkeeping for hundreds of masters must leave the log free for failovers. */
  private static final int MAX_CHORES_IN_FLIGHT = 16;

  /** After this long without a leader, a stock vote suffices where rule and fleet allow it. */
  static final long LEADERLESS_PATIENCE_MILLIS = 5_000;

  record Entry(String key, SharedLog.Versioned stored, MasterRecord record, long seenAt) {}

  private final Context context;
  private final SharedLog log;
  private final Map<String, Entry> byKey = new HashMap<>();
  private final Map<String, TreeMap<String, Entry>> byName = new LinkedHashMap<>();
  private Optional<String> leader;
  private long leaderChangedAt;
  private int choresInFlight;
  private long revision;

  Records(Context context, SharedLog log) {
    this.context = context;
    this.log = log;
    this.leader = usableLeader();
    this.leaderChangedAt = context.now();
  }

  /** Starts following the log, and reports the name of each record that changes. */
  void follow(Consumer<String> onRecordChange, Runnable onViewChange) {
    log.records().keySet().forEach(this::reread);
    log.listen(
        new SharedLog.Listener() {
          @Override
          public void recordChanged(String key) {
            String name = reread(key.startsWith(HISTORY_PREFIX) ? masterKey(key) : key);
            if (name != null) {
              onRecordChange.accept(name);
            }
          }

          @Override
          public void viewChanged() {
            if (!leader.equals(usableLeader())) {
              leader = usableLeader();
              leaderChangedAt = context.now();
            }
            onViewChange.run();
          }
        });
  }

  private @Nullable String reread(String key) {
    return reread(key, RecordFormat::read);
  }

  private @Nullable String reread(String key, Function<String, Optional<MasterRecord>> parser) {
    SharedLog.Versioned stored = key.startsWith(KEY_PREFIX) ? log.records().get(key) : null;
    Entry before = byKey.get(key);
    if (before != null && stored != null && stored.equals(before.stored())) {
      return before.record().name();
    }
    revision++;
    byKey.remove(key);
    if (before != null) {
      byName.computeIfPresent(
          before.record().name(),
          (name, entries) -> {
            entries.remove(key);
            return entries.isEmpty() ? null : entries;
          });
    }
    MasterRecord record = stored == null ? null : parser.apply(stored.value()).orElse(null);
    if (stored == null || record == null) {
      if (stored != null) {
        context.log().write(Level.WARNING, "Ignoring the log's record " + key + ": unknown format");
      }
      return before == null ? null : before.record().name();
    }
    Entry entry = new Entry(key, stored, record, context.now());
    byKey.put(key, entry);
    byName.computeIfAbsent(record.name(), name -> new TreeMap<>()).put(key, entry);
    return record.name();
  }

  /** Changes whenever {@link #named} may answer differently. */
  long revision() {
    return revision;
  }

  /** In the order of their keys. */
  Collection<Entry> named(String name) {
    TreeMap<String, Entry> entries = byName.get(name);
    return entries == null ? List.of() : entries.values();
  }

  static Entry fresh(String id, MasterRecord record) {
    return new Entry(KEY_PREFIX + id, new SharedLog.Versioned(SharedLog.ABSENT, ""), record, 0);
  }

  /** Replaces the entry, or deletes it if no watcher is left. */
  void write(Entry expected, MasterRecord next, Consumer<SharedLog.Outcome> onOutcome) {
    String value = next.watchers().isEmpty() ? null : RecordFormat.write(next);
    log.compareAndSet(
        expected.key(),
        expected.stored().version(),
        value,
        outcome -> {
          // What this sentinel has just written need not be parsed.
          reread(
              expected.key(),
              text -> text.equals(value) ? Optional.of(next) : RecordFormat.read(text));
          onOutcome.accept(outcome);
        });
  }

  boolean hasRoomForChore() {
    return hasLeader() && choresInFlight < MAX_CHORES_IN_FLIGHT;
  }

  /** A write that nothing urgent waits for. */
  void writeChore(Entry expected, MasterRecord next, Runnable onDone) {
    choresInFlight++;
    write(
        expected,
        next,
        outcome -> {
          choresInFlight--;
          onDone.run();
        });
  }

  /** The same for a record that is not a master's. A null value deletes it. */
  void writeChore(String key, long expectedVersion, @Nullable String value, Runnable onDone) {
    choresInFlight++;
    log.compareAndSet(
        key,
        expectedVersion,
        value,
        outcome -> {
          choresInFlight--;
          onDone.run();
        });
  }

  SharedLog.@Nullable Versioned stored(String key) {
    return log.records().get(key);
  }

  static String historyKey(Entry entry) {
    return HISTORY_PREFIX + entry.key().substring(KEY_PREFIX.length());
  }

  private static String masterKey(String historyKey) {
    return KEY_PREFIX + historyKey.substring(HISTORY_PREFIX.length());
  }

  /** On the leader: a history goes with its master's record. */
  void dropOrphanedHistories() {
    if (view().leader().filter(context.myId()::equals).isPresent()) {
      log.records()
          .forEach(
              (key, value) -> {
                if (key.startsWith(HISTORY_PREFIX)
                    && stored(masterKey(key)) == null
                    && hasRoomForChore()) {
                  writeChore(key, value.version(), null, () -> {});
                }
              });
    }
  }

  /** Strikes this sentinel off masters it has dropped; the leader also strikes off ex-members. */
  void strikeOffLeavers(Predicate<String> isWatched) {
    GroupView view = view();
    boolean leading = view.leader().filter(context.myId()::equals).isPresent();
    for (Entry entry : byName.values().stream().flatMap(all -> all.values().stream()).toList()) {
      MasterRecord record = entry.record();
      List<String> staying =
          record.watchers().stream()
              .filter(id -> !id.equals(context.myId()) || isWatched.test(record.name()))
              .filter(id -> !leading || view.voters().contains(id))
              .toList();
      if (staying.size() < record.watchers().size() && hasRoomForChore()) {
        writeChore(entry, record.withWatchers(staying), () -> {});
      }
    }
  }

  GroupView view() {
    return log.view();
  }

  boolean hasLeader() {
    return usableLeader().isPresent();
  }

  /** A sentinel that is still joining has no use for the leader yet. */
  private Optional<String> usableLeader() {
    return view().voters().contains(context.myId()) ? view().leader() : Optional.empty();
  }

  long leaderChangedAt() {
    return leaderChangedAt;
  }

  boolean isLongLeaderless() {
    return leader.isEmpty()
        && !hasLeader()
        && context.now() - leaderChangedAt > LEADERLESS_PATIENCE_MILLIS;
  }
}
