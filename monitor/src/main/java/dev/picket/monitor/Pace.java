package dev.picket.monitor;

import java.util.function.BooleanSupplier;

/**
 * Stretches the periods of routine probes as the fleet grows, so that they leave the event loop
 * free for failovers. At a down-after of a second or more, a small fleet is not affected.
 */
final class Pace {
  /** While nothing is amiss, waking up is most of what a sentinel costs. */
  static final long LONGEST_TICK_MILLIS = 500;

  static final long BUSY_TICK_MILLIS = 100;

  private static final long SHORTEST_TICK_MILLIS = 5;
  private static final int RUSH_MASTERS = 8;

  /** If no master has been switched for this long, those that are down cannot be helped. */
  private static final long STANDSTILL_MILLIS = 5_000;

  private static final long LONGEST_WAIT_MILLIS = 60_000;

  /** A driver shows its peers at each tick that it is at work. They may wait for only 300 ms. */
  private static final long RUSHED_TICK_MILLIS = 250;

  /** All that has waited would otherwise fall on the last failovers, and on their clients. */
  private static final int TICKS_AFTER_RUSH = 2;

  private static final int SMALL_FLEET = 30;
  private static final int MASTER_PINGS_A_SECOND = 500;
  private static final int REPLICA_ROUNDS_A_SECOND = 125;
  private static final int EXTRA_INFO_ROUNDS_A_SECOND = 50;
  private static final int REDIALS_A_SECOND = 400;
  private static final long LONGEST_REDIAL_MILLIS = 1_000;

  private final Timings timings;
  private int masters;
  private int refusingServers;
  private int refusingServersNotDown;
  private int mastersWaiting;
  private int ticksOfRushLeft;

  Pace(Timings timings) {
    this.timings = timings;
  }

  void setSize(int masters, int refusingServers, int refusingServersNotDown) {
    this.masters = masters;
    this.refusingServers = refusingServers;
    this.refusingServersNotDown = refusingServersNotDown;
  }

  /** One more server refuses connections. By the next count, hundreds may have. */
  void countRefusing(boolean down) {
    refusingServers++;
    refusingServersNotDown += down ? 0 : 1;
  }

  /**
   * Whether a master that is down may be waiting for its turn. If routine work came back while
   * failovers are still queued, it would take their processor just when that is shortest.
   */
  static boolean isWaiting(long downMillis, long sinceLastSwitchMillis) {
    return downMillis < LONGEST_WAIT_MILLIS
        && Math.min(downMillis, sinceLastSwitchMillis) < STANDSTILL_MILLIS;
  }

  /** To be called at every tick. */
  void setMastersWaiting(int count) {
    mastersWaiting = count;
    ticksOfRushLeft = Math.max(0, ticksOfRushLeft - 1);
    noticeRush();
  }

  /** One more master is down. By the next tick, the first failovers have closed their links. */
  void countWaiting() {
    mastersWaiting++;
    noticeRush();
  }

  private void noticeRush() {
    if (mastersWaiting >= RUSH_MASTERS) {
      ticksOfRushLeft = 1 + TICKS_AFTER_RUSH;
    }
  }

  /** Whether so many masters wait for their failovers that whatever can wait should. */
  boolean isRushed() {
    return ticksOfRushLeft > 0;
  }

  /** Whether a hello that replication brings to a replica anyway is not sent there as well. */
  boolean sparesHellos() {
    return masters > SMALL_FLEET;
  }

  /** How often a group is reviewed. Replies and deadlines do not wait for that. */
  long tickMillis(MasterSettings settings, BooleanSupplier isCalm) {
    long ping = masterPingMillis(settings);
    if (isRushed()) {
      return Math.max(SHORTEST_TICK_MILLIS, Math.min(ping, RUSHED_TICK_MILLIS));
    }
    if (ping / 4 > BUSY_TICK_MILLIS && isCalm.getAsBoolean()) {
      // A stall within a tick goes unnoticed, so a tick must stay well short of down-after.
      long longest = Math.min(ping / 2, Math.max(ping / 4, settings.downAfterMillis / 8));
      return Math.min(longest, LONGEST_TICK_MILLIS);
    }
    return Math.max(SHORTEST_TICK_MILLIS, Math.min(ping / 4, BUSY_TICK_MILLIS));
  }

  /** Whether something that is wanted once in a period cannot wait for the next tick. */
  static boolean isDue(long ageMillis, long periodMillis, long tickMillis) {
    // A tick that is a little late must not make it due a whole tick early.
    return ageMillis + tickMillis - tickMillis / 20 > periodMillis;
  }

  long masterPingMillis(MasterSettings settings) {
    return pingMillis(settings, MASTER_PINGS_A_SECOND);
  }

  long replicaPingMillis(MasterSettings settings) {
    return pingMillis(settings, REPLICA_ROUNDS_A_SECOND);
  }

  /** A quarter of down-after where the budget allows, and never rarer than Redis Sentinel's. */
  private long pingMillis(MasterSettings settings, int budget) {
    long wanted = Math.max(settings.downAfterMillis / 4, masters * 1000L / budget);
    return Math.max(1, Math.min(wanted, Math.min(settings.downAfterMillis, timings.pingPeriod)));
  }

  /** For an INFO beyond the regular ones. A driver never relies on these, but reads afresh. */
  long extraInfoMillis(long wanted) {
    return Math.max(wanted, masters * 1000L / EXTRA_INFO_ROUNDS_A_SECOND);
  }

  /**
   * The least pause before a dial. Servers that refuse connections, as all of a host's do when it
   * dies, share a budget. One that is not down yet may be restarting: it does not wait behind those
   * that have long been dead, nor for so long that the pause would pass for its silence.
   */
  long redialMillis(long wanted, boolean refused, boolean down, MasterSettings settings) {
    int sharers = down ? refusingServers : refusingServersNotDown;
    long shared = refused ? Math.min(sharers * 1000L / REDIALS_A_SECOND, LONGEST_REDIAL_MILLIS) : 0;
    long pause = Math.max(wanted, shared);
    return down ? pause : Math.min(pause, settings.downAfterMillis / 4);
  }
}
