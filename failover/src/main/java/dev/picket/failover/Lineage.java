package dev.picket.failover;

import dev.picket.monitor.History;
import dev.picket.monitor.ServerInfo;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Works out which replication history is the group's when the master cannot be asked. */
final class Lineage {
  private static final History UNKNOWN = new History("", 0, "", -1);
  private static final long ROUNDING_MILLIS = 2_000;

  private Lineage() {}

  /**
   * The current history.
   *
   * @param seen the master's history when this sentinel last saw it, if it ever did
   * @param seenAgeMillis how long ago that was
   * @param followers the replicas that follow the master, or did until they were frozen
   * @param others the group's remaining servers
   */
  static History of(
      @Nullable History seen,
      long seenAgeMillis,
      List<ServerInfo> followers,
      List<ServerInfo> others) {
    // Only a replica whose link has been up got its history from a master.
    List<ServerInfo> synced =
        followers.stream()
            .filter(info -> info.linkDownSeconds() >= 0)
            .sorted(Comparator.comparingLong(ServerInfo::linkDownSeconds))
            .toList();
    History history = seen;
    if (!synced.isEmpty()) {
      ServerInfo latest = synced.get(0);
      boolean heardMasterLater = latest.linkDownSeconds() * 1000 + ROUNDING_MILLIS < seenAgeMillis;
      if (seen == null
          || synced.stream().noneMatch(info -> info.history().positionIn(seen).isPresent())
          || (heardMasterLater && latest.history().positionIn(seen).isEmpty())) {
        history = latest.history();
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
        if (info.history().descendsFrom(history)) {
          history = info.history();
        }
      }
    }
    return history;
  }

  /**
   * Whether following this master would wipe data from the replica that the master lost in a
   * restart. It needs no memory of the restart, so it also holds for a sentinel that missed it.
   */
  static boolean wouldWipe(ServerInfo master, ServerInfo replica) {
    if (replica.isMaster() || replica.linkUp() || !master.lacksDataOf(replica)) {
      return false;
    }
    if (replica.linkDownSeconds() < 0) {
      return master.history().previousId().isEmpty()
          && master.uptimeSeconds() <= replica.uptimeSeconds() + 1;
    }
    return master.uptimeSeconds() <= replica.linkDownSeconds() + 1;
  }
}
