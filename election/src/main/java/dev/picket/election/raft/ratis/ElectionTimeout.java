package dev.picket.election.raft.ratis;

import java.util.concurrent.TimeUnit;
import org.apache.ratis.server.DivisionProperties;
import org.apache.ratis.util.TimeDuration;

/**
 * Ratis's time-outs, made changeable. The leader chooses the value and sends it with every append.
 * For a moment after a change, heartbeats keep the quicker pace and silence gets the longer
 * allowance, so that a change never causes an election. Safe on any thread.
 */
public final class ElectionTimeout implements DivisionProperties {
  /** For a member that has just started and not met a leader yet. */
  public static final int STARTING_MILLIS = 250;

  private static final int FLOOR_MILLIS = 150;
  private static final int CAP_MILLIS = 1500;
  private static final long TRANSITION_NANOS = TimeUnit.SECONDS.toNanos(1);

  private int millis = STARTING_MILLIS;
  private int recentLowest = millis;
  private int recentHighest = millis;
  private long changedAtNanos = System.nanoTime();

  /** A follower may need two of the longest time-outs to notice silence; they must fit into D. */
  public static int forDownAfter(long downAfterMillis) {
    return clamp(downAfterMillis / 4);
  }

  /** The nearest time-out that is allowed. */
  public static int clamp(long millis) {
    return (int) Math.max(FLOOR_MILLIS, Math.min(CAP_MILLIS, millis));
  }

  /** Sets the shortest time-out. The longest is 1.6 times that. */
  public synchronized void set(int wantedMillis) {
    int next = clamp(wantedMillis);
    if (next != millis) {
      recentLowest = Math.min(next, lowest());
      recentHighest = Math.max(next, highest());
      millis = next;
      changedAtNanos = System.nanoTime();
    }
  }

  public synchronized int heartbeatMillis() {
    return lowest() / 2;
  }

  @Override
  public synchronized int minRpcTimeoutMs() {
    return millis;
  }

  @Override
  public synchronized int maxRpcTimeoutMs() {
    return highest() * 8 / 5;
  }

  @Override
  public TimeDuration minRpcTimeout() {
    return duration(minRpcTimeoutMs());
  }

  @Override
  public TimeDuration maxRpcTimeout() {
    return duration(maxRpcTimeoutMs());
  }

  /** The pause before a failed call to a follower is repeated. */
  @Override
  public TimeDuration rpcSleepTime() {
    return duration(Math.min(200, heartbeatMillis() / 2));
  }

  @Override
  public TimeDuration rpcSlownessTimeout() {
    return TimeDuration.ONE_MINUTE;
  }

  static TimeDuration duration(long millis) {
    return TimeDuration.valueOf(millis, TimeUnit.MILLISECONDS);
  }

  private int lowest() {
    return isInTransition() ? recentLowest : millis;
  }

  private int highest() {
    return isInTransition() ? recentHighest : millis;
  }

  private boolean isInTransition() {
    return System.nanoTime() - changedAtNanos < TRANSITION_NANOS;
  }
}
