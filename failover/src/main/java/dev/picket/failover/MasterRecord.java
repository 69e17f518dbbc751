package dev.picket.failover;

import dev.picket.monitor.Configuration;
import dev.picket.monitor.History;
import dev.picket.resp.link.Address;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the log holds about one master. The names of the components are part of the log's format.
 *
 * @param watchers the members that watch this master and abide by this record
 * @param lastEpoch the highest epoch under which a failover was begun
 * @param servers the group's servers, by which a watcher tells that the record is about its group
 * @param owed servers that a failover left in the wrong role, to be corrected without delay
 * @param last the latest attempt that has ended, with its reasons
 * @param pause the latest pause, which may be over
 * @param unfiled promotions before the last one that the history lacked at the latest write
 */
record MasterRecord(
    String name,
    List<String> watchers,
    Address master,
    long configEpoch,
    long lastEpoch,
    List<Address> servers,
    List<Address> owed,
    @Nullable Attempt attempt,
    @Nullable Attempt last,
    @Nullable Pause pause,
    @Nullable List<FailoverEntry> unfiled) {

  /** Keeps a record within one log entry. Servers beyond it are corrected after stock's waits. */
  private static final int MAX_LISTED_SERVERS = 32;

  private static final int MAX_UNFILED = 4;

  static MasterRecord of(String name, Configuration configuration) {
    return new MasterRecord(
        name,
        List.of(),
        configuration.master(),
        configuration.epoch(),
        configuration.epoch(),
        List.of(),
        List.of(),
        null,
        null,
        null,
        null);
  }

  static <T> List<T> bounded(Collection<T> items) {
    return items.stream().distinct().limit(MAX_LISTED_SERVERS).toList();
  }

  Configuration configuration() {
    return new Configuration(master, configEpoch);
  }

  /** The failover that is under way, or else the one that ended last. */
  @Nullable Attempt latestAttempt() {
    return attempt == null ? last : attempt;
  }

  /** The master's replication history when a failover last looked at it. */
  @Nullable History knownHistory() {
    Attempt latest = latestAttempt();
    if (latest == null || latest.epoch() < configEpoch) {
      return null;
    }
    return master.equals(latest.isAnnounced() ? latest.target() : latest.from())
        ? latest.history()
        : null;
  }

  MasterRecord withWatchers(Collection<String> ids) {
    List<String> sorted = ids.stream().distinct().sorted().toList();
    return new MasterRecord(
        name, sorted, master, configEpoch, lastEpoch, servers, owed, attempt, last, pause, unfiled);
  }

  MasterRecord withConfiguration(Configuration next) {
    long highest = Math.max(lastEpoch, next.epoch());
    return new MasterRecord(
        name,
        watchers,
        next.master(),
        next.epoch(),
        highest,
        servers,
        owed,
        attempt,
        last,
        pause,
        unfiled);
  }

  MasterRecord withServers(Collection<Address> known) {
    return new MasterRecord(
        name,
        watchers,
        master,
        configEpoch,
        lastEpoch,
        bounded(known),
        owed,
        attempt,
        last,
        pause,
        unfiled);
  }

  MasterRecord withOwed(Collection<Address> strays) {
    return new MasterRecord(
        name,
        watchers,
        master,
        configEpoch,
        lastEpoch,
        servers,
        bounded(strays),
        attempt,
        last,
        pause,
        unfiled);
  }

  MasterRecord alsoOwing(Collection<Address> strays) {
    return withOwed(Stream.concat(strays.stream(), owed.stream()).toList());
  }

  MasterRecord withPause(@Nullable Pause next) {
    return new MasterRecord(
        name,
        watchers,
        master,
        configEpoch,
        lastEpoch,
        servers,
        owed,
        attempt,
        last,
        next,
        unfiled);
  }

  MasterRecord withUnfiled(List<FailoverEntry> promotions) {
    List<FailoverEntry> earlier =
        promotions.stream()
            .filter(entry -> last == null || entry.epoch() != last.epoch())
            .limit(MAX_UNFILED)
            .toList();
    return new MasterRecord(
        name,
        watchers,
        master,
        configEpoch,
        lastEpoch,
        servers,
        owed,
        attempt,
        last,
        pause,
        earlier.isEmpty() ? null : earlier);
  }

  MasterRecord withAttempt(Attempt next) {
    long highest = Math.max(lastEpoch, next.epoch());
    Attempt ended = attempt != null && attempt.epoch() != next.epoch() ? attempt : last;
    return new MasterRecord(
        name, watchers, master, configEpoch, highest, servers, owed, next, ended, pause, unfiled);
  }

  MasterRecord withoutAttempt() {
    Attempt ended = latestAttempt();
    return new MasterRecord(
        name, watchers, master, configEpoch, lastEpoch, servers, owed, null, ended, pause, unfiled);
  }
}
