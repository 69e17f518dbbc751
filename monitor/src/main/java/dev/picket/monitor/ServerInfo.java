package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a data server's INFO says.
 *
 * @param upstream the master that it follows; null if it is a master itself
 * @param linkDownSeconds 0 while the link is up, -1 if it has not been up since the start
 * @param loadedNothing whether it started without data, whatever it holds by now
 */
public record ServerInfo(
    String runId,
    long uptimeSeconds,
    boolean loading,
    boolean loadedNothing,
    boolean appendOnly,
    long keys,
    History history,
    @Nullable Address upstream,
    boolean linkUp,
    long linkDownSeconds,
    long linkIdleSeconds,
    int priority,
    boolean announced,
    long fullSyncsServed,
    List<Follower> followers) {

  /** A replica told to follow this address follows nobody, yet keeps its data and its offset. */
  public static final Address NOWHERE = new Address("127.0.0.1", 0);

  /** A replica as its master lists it. */
  public record Follower(Address address, boolean online, long lagSeconds, long offset) {}

  public boolean isMaster() {
    return upstream == null;
  }

  /** How long ago this replica last heard from a master; -1 if it never has. */
  public long secondsSinceMasterHeard() {
    return linkUp ? Math.max(0, linkIdleSeconds) : linkDownSeconds;
  }

  public boolean isFrozen() {
    return NOWHERE.equals(upstream);
  }

  /** Whether this master, freshly restarted, lacks writes that the replica holds. */
  public boolean lacksDataOf(ServerInfo replica) {
    History held = replica.history;
    if (replica.keys == 0 || held.id().equals(history.id())) {
      return false;
    }
    if (history.previousId().isEmpty()) {
      // An append-only file without a snapshot at its head shows no size even when reloaded.
      return loadedNothing && (!appendOnly || keys <= replica.keys / 2);
    }
    // A snapshot records the offset at which it was taken, and offsets run on across promotions.
    return held.offset() > history.forkOffset() && !held.descendsFrom(history);
  }
}
