package dev.picket.sentinel.status;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What one sentinel knows at one moment. It is immutable, so any thread may read it. The names of
 * the components and constants are public, as the JSON that docs/http.md describes.
 *
 * @param notReady why clients should not be sent here; empty once they may
 * @param faults what is wrong with this sentinel's own machine
 */
public record Status(
    int format,
    String id,
    String version,
    long timeMs,
    List<String> notReady,
    boolean tilt,
    List<String> faults,
    Raft raft,
    List<Master> masters) {
  static final int FORMAT = 1;

  /** The fields of INFO's Raft section. */
  public record Raft(
      String role, @Nullable String leader, long term, int members, int failureTolerance) {}

  /**
   * One master with its group.
   *
   * @param pausedMs how long automatic failover stays paused; 0 if it is not
   */
  public record Master(
      String name,
      String address,
      State state,
      Health health,
      List<String> problems,
      long configEpoch,
      int quorum,
      long pausedMs,
      String pauseReason,
      Tolerance tolerance,
      List<Replica> replicas,
      List<Watcher> sentinels) {}

  /** How a master is doing. */
  public enum State {
    UP,
    /** It is not down, but has not lately confirmed that it is a master with its data. */
    UNVERIFIED,
    /** Down for this sentinel, but not for a quorum. */
    SUSPECTED,
    DOWN,
    FAILING_OVER
  }

  /** A group's state in one word. */
  public enum Health {
    OK,
    WARNING,
    CRITICAL
  }

  /**
   * How many more failures a group survives.
   *
   * @param canFailOver whether the master would be replaced if it died now
   * @param servers how many masters in a row could be replaced
   * @param sentinels how many sentinels could be lost with failover still possible
   * @param machines how many machines could be lost, if each holds a server and a sentinel
   */
  public record Tolerance(boolean canFailOver, int servers, int sentinels, int machines) {}

  /**
   * A server that should follow the master. The lag is as the master last reported it.
   *
   * @param obstacle why it could not be promoted; null if it could
   */
  public record Replica(
      String address,
      ReplicaState state,
      boolean promotable,
      @Nullable String obstacle,
      @Nullable Integer priority,
      @Nullable Long lagBytes,
      @Nullable Long lagSeconds) {}

  /** How a replica is doing. */
  public enum ReplicaState {
    IN_SYNC,
    /** It follows the master, but its link is not up. */
    CONNECTING,
    /** It follows another address, or none. */
    STRAY,
    /** It holds another's data, and is left alone. */
    STRANGER,
    DOWN,
    UNKNOWN
  }

  /** A sentinel that watches the master. */
  public record Watcher(
      String id, String address, boolean up, boolean self, boolean leader, boolean stock) {}
}
