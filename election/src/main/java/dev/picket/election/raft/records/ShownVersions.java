package dev.picket.election.raft.records;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;

/**
 * How far the records of the last few groups have been shown. A log that is read again, or sent
 * again after a return to its group, starts further back.
 */
public final class ShownVersions {
  private static final int GROUPS_MAX = 16;

  private final Map<UUID, Long> versions = new LinkedHashMap<>(GROUPS_MAX, 1, true);

  public boolean isCaughtUp(UUID group, long version) {
    return version >= versions.getOrDefault(group, 0L);
  }

  public void show(UUID group, long version) {
    versions.put(group, version);
    if (versions.size() > GROUPS_MAX) {
      versions.remove(versions.keySet().iterator().next());
    }
  }
}
