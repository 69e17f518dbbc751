package dev.picket.failover;

import dev.picket.monitor.History;
import dev.picket.monitor.ServerInfo;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Works out which replication history is the group's when the master cannot be asked. */
final class Lineage {
  private static final History UNKNOWN = new History("", 0, "", -1);

  private Lineage() {}

  /**
   * The current history.
   *
   * @param seen the master's history when this sentinel last saw it, if it ever did
   * @param seenAgeMillis how long ago that was
   * @param followers the replicas that follow the master, or did until they were frozen
   * @param others the group's remaining servers
   * @param isPast whether a history is known to be older than the one seen
   */
  static History of(
      @Nullable History seen,
      long seenAgeMillis,
      List<ServerInfo> followers,
      List<ServerInfo> others,
      Predicate<History> isPast) {
    // Only a replica whose link has been up got its history from a master.
    List<ServerInfo> synced =
        followers.stream()
            .filter(info -> info.linkDownSeconds() >= 0)
            .sorted(latestFirst(followers, isPast))
            .toList();
    History history = seen;
    for (ServerInfo info : synced) {
      if (seen == null || isLater(info, seen, seenAgeMillis, followers, others, isPast)) {
        history = info.history();
        break;
      }
    }
    if (history == null) {
      history =
          (followers.isEmpty() ? others : followers)
              .stream()
                  .map(ServerInfo::history)
                  .max(Comparator.comparingLong(History::offset))
                  .orElse(UNKNOWN);
    }
    for (int generation = 0; generation < synced.size(); generation++) {
      for (ServerInfo info : synced) {
        if (continues(info, history, synced)) {
          history = info.history();
        }
      }
    }
    return history;
  }

  /**
   * Servers tell in whole seconds when they last heard the master. Among equals a history that is
   * not known to be past may be one that the master took at its first replica, after it was seen.
   */
  private static Comparator<ServerInfo> latestFirst(
      List<ServerInfo> replicas, Predicate<History> isPast) {
    long mostKeys = replicas.stream().mapToLong(ServerInfo::keys).max().orElse(0);
    return Comparator.comparingLong(ServerInfo::secondsSinceMasterHeard)
        .thenComparing(info -> !keptMostKeys(mostKeys, info.keys()))
        .thenComparing(info -> isPast.test(info.history()));
  }

  /**
   * The history that a master had before it lost its data. It may have been promoted anew since it
   * was seen. A copy of what it came back with looks much the same, so a sequel counts only if it
   * leaves out nothing that any replica holds of the history seen.
   */
  static History beforeRestart(
      History seen, List<ServerInfo> replicas, @Nullable ServerInfo master) {
    long furthest =
        replicas.stream()
            .mapToLong(info -> info.history().positionIn(seen).orElse(0))
            .max()
            .orElse(0);
    return replicas.stream()
        .filter(info -> !info.isMaster() && info.linkDownSeconds() >= 0)
        .map(ServerInfo::history)
        .filter(held -> held.descendsFrom(seen) && held.forkOffset() >= furthest)
        .filter(held -> master == null || !held.id().equals(master.history().id()))
        .max(Comparator.comparingLong(History::offset))
        .orElse(seen);
  }

  /** Whether a replica's history is the sequel, rather than a branch that the master never took. */
  private static boolean continues(ServerInfo replica, History history, List<ServerInfo> synced) {
    History branch = replica.history();
    return branch.descendsFrom(history)
        && synced.stream()
            .filter(
                info ->
                    info.history().id().equals(history.id())
                        && info.history().offset() > branch.forkOffset())
            .allMatch(info -> info.secondsSinceMasterHeard() >= replica.secondsSinceMasterHeard());
  }

  /** Whether a replica got its history from the master after a restart that nobody here saw. */
  private static boolean isLater(
      ServerInfo replica,
      History seen,
      long seenAgeMillis,
      List<ServerInfo> followers,
      List<ServerInfo> others,
      Predicate<History> isPast) {
    List<ServerInfo> related =
        Stream.concat(followers.stream(), others.stream())
            .filter(info -> info.history().positionIn(seen).isPresent())
            .toList();
    if (related.isEmpty() || related.contains(replica)) {
      return related.isEmpty();
    }
    // Whoever it heard last, an older history or another master's did not come from that restart.
    String id = replica.history().id();
    if (isPast.test(replica.history())
        || others.stream().anyMatch(info -> info.isMaster() && info.history().id().equals(id))) {
      return false;
    }
    long heard = replica.secondsSinceMasterHeard();
    LongSummaryStatistics heardByRelated =
        related.stream()
            .filter(info -> !info.isMaster() && info.linkDownSeconds() >= 0)
            .mapToLong(ServerInfo::secondsSinceMasterHeard)
            .summaryStatistics();
    // A link that is down may last have been up to another master, so it needs plainer evidence.
    boolean heardLast =
        replica.linkUp()
            ? heard <= heardByRelated.getMin()
            : heardByRelated.getCount() > 0 && heard < heardByRelated.getMin();
    return heardLast
        && (heard + 1) * 1000 <= seenAgeMillis
        && related.stream().allMatch(info -> keptMostKeys(info.keys(), replica.keys()));
  }

  /** A restart from an append-only file keeps the keys. One that lost most of them is no sequel. */
  static boolean keptMostKeys(long before, long after) {
    return after >= before / 2;
  }

  /**
   * Whether following this master would wipe data from the replica that the master lost in a
   * restart. It needs no memory of the restart, so it also holds for a sentinel that missed it.
   */
  static boolean wouldWipe(ServerInfo master, ServerInfo replica) {
    if (replica.isMaster() || replica.linkUp() || !master.lacksDataOf(replica)) {
      return false;
    }
    boolean startedEmpty = master.history().previousId().isEmpty();
    if (replica.linkDownSeconds() < 0) {
      return startedEmpty && master.uptimeSeconds() <= replica.uptimeSeconds() + 1;
    }
    return (startedEmpty || replica.history().positionIn(master.history()).isPresent())
        && master.uptimeSeconds() <= replica.linkDownSeconds() + 1;
  }
}
