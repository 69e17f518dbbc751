package dev.picket.monitor;

import org.jspecify.annotations.Nullable;

/**
 * A master takes a replication id with no link to its last when its first replica attaches. If it
 * hands over before it is read again, nothing but the process ties the new master to the group.
 */
final class FirstReplicaGap {
  /** The latest reading of the process as a master, if it had no replica then. */
  private @Nullable ServerInfo alone;

  /** Takes in a reading of the server, and adds the id that was missed, if one was. */
  void bridge(ServerInfo info, boolean isGroupsMaster, Pedigree pedigree) {
    if (info.isMaster() || !isGroupsMaster) {
      alone = isGroupsMaster && info.followers().isEmpty() ? info : null;
      return;
    }
    ServerInfo before = alone;
    if (before == null || !info.linkUp() || info.loading()) {
      return;
    }
    if (!wentOnFrom(before, info) || pedigree.includes(info.history())) {
      alone = null;
    } else if (pedigree.includes(before.history())) {
      pedigree.addOnlyPast(info.history());
    }
  }

  /** A server that has copied another shows no previous id. */
  private static boolean wentOnFrom(ServerInfo before, ServerInfo now) {
    return now.runId().equals(before.runId())
        && now.fullSyncsServed() > before.fullSyncsServed()
        && !now.history().previousId().isEmpty();
  }
}
