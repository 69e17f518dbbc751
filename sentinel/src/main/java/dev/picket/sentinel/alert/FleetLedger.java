package dev.picket.sentinel.alert;

import dev.picket.election.SharedLog;
import dev.picket.resp.link.Loop;
import dev.picket.sentinel.status.Json;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Keeps a webhook's alerts in the Raft log, where they outlive their sender. */
final class FleetLedger implements Ledger {
  private static final String PREFIX = "alert/";

  /** Hundreds of alerts must leave the log free for hundreds of failovers. */
  private static final int MAX_WRITES_IN_FLIGHT = 8;

  /**
   * A sender rewrites its open alerts every minute, so nobody has the webhook of these any more.
   */
  private static final long ORPHANED_MILLIS = 2 * Desk.KEEP_MILLIS;

  private final SharedLog log;
  private final Loop loop;
  private final String prefix;
  private final Map<String, Page> pages = new HashMap<>();
  private Map<String, SharedLog.Versioned> parsed = Map.of();
  private Map<String, SharedLog.Versioned> atLastSweep = Map.of();
  private String groupId = "";
  private long sweptAt;
  private int writesInFlight;

  FleetLedger(SharedLog log, Loop loop, String webhookKey) {
    this.log = log;
    this.loop = loop;
    this.prefix = PREFIX + webhookKey + "/";
    this.sweptAt = loop.nowMillis();
  }

  /**
   * After a move to another group, an open alert that the new log lacks stays as an absent page.
   * The next write stores it again, so that it keeps its id and gets its resolution.
   */
  @Override
  @SuppressWarnings("ReferenceEquality") // Only a short cut: the log replaces its map to change it.
  public Map<String, Page> pages() {
    Map<String, SharedLog.Versioned> records = log.records();
    if (!groupId.equals(log.view().groupId())) {
      groupId = log.view().groupId();
      pages.replaceAll((subject, page) -> new Page(page.entry(), SharedLog.ABSENT, page.seenAt()));
    } else if (records == parsed) {
      return pages;
    }
    parsed = records;
    pages
        .entrySet()
        .removeIf(
            page ->
                page.getValue().version() != SharedLog.ABSENT
                    && !records.containsKey(prefix + page.getKey()));
    records.forEach(
        (key, stored) -> {
          if (key.startsWith(prefix)) {
            read(key.substring(prefix.length()), stored);
          }
        });
    return pages;
  }

  private void read(String subject, SharedLog.Versioned stored) {
    Page known = pages.get(subject);
    if (known == null || known.version() != stored.version()) {
      Entry.parse(stored.value())
          .ifPresentOrElse(
              entry -> pages.put(subject, new Page(entry, stored.version(), loop.nowMillis())),
              () -> pages.remove(subject));
    }
  }

  @Override
  public boolean hasRoom() {
    return log.view().leader().isPresent()
        && !log.view().voters().isEmpty()
        && writesInFlight < MAX_WRITES_IN_FLIGHT;
  }

  @Override
  public void write(
      String subject, @Nullable Page expected, @Nullable Entry next, Consumer<Boolean> onDone) {
    long version = expected == null ? SharedLog.ABSENT : expected.version();
    if (next == null && version == SharedLog.ABSENT) {
      pages.remove(subject);
      loop.after(0, () -> onDone.accept(true));
    } else {
      change(prefix + subject, version, next == null ? null : Json.write(next), onDone);
    }
  }

  private void change(String key, long version, @Nullable String value, Consumer<Boolean> onDone) {
    writesInFlight++;
    log.compareAndSet(
        key,
        version,
        value,
        outcome -> {
          writesInFlight--;
          onDone.accept(outcome instanceof SharedLog.Outcome.Committed);
        });
  }

  /** Deletes some of the alerts of webhooks that are gone. */
  void sweep() {
    if (loop.nowMillis() - sweptAt < ORPHANED_MILLIS) {
      return;
    }
    for (var old : atLastSweep.entrySet()) {
      if (old.getKey().startsWith(PREFIX)
          && old.getValue().equals(log.records().get(old.getKey()))) {
        if (!hasRoom()) {
          return;
        }
        change(old.getKey(), old.getValue().version(), null, deleted -> {});
      }
    }
    atLastSweep = Map.copyOf(log.records());
    sweptAt = loop.nowMillis();
  }
}
