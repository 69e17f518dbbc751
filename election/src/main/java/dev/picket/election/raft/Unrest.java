package dev.picket.election.raft;

/**
 * How much longer the election time-out should be. On an overloaded machine heartbeats and votes
 * come late, and a group that keeps deposing live leaders commits nothing. A leader's death is one
 * setback, and changes nothing.
 */
final class Unrest {
  /** Setbacks count together while they are this close, and this much calm undoes a doubling. */
  static final long CALM_MILLIS = 15_000;

  /** An election that has taken this long is another setback. */
  static final long SLOW_ELECTION_MILLIS = 2_000;

  private static final int SETBACKS_PER_DOUBLING = 3;
  private static final int FACTOR_MAX = 8;

  private int factor = 1;
  private int setbacks;
  private long changedAtMillis;
  private boolean leaderless;

  void led(long nowMillis) {
    leaderless = false;
    if (nowMillis - changedAtMillis >= CALM_MILLIS) {
      changedAtMillis = nowMillis;
      setbacks = 0;
      factor = Math.max(1, factor / 2);
    }
  }

  /** There is no leader, although enough voters answer to elect one. */
  void leaderless(long nowMillis) {
    if (leaderless && nowMillis - changedAtMillis < SLOW_ELECTION_MILLIS) {
      return;
    }
    leaderless = true;
    changedAtMillis = nowMillis;
    if (++setbacks == SETBACKS_PER_DOUBLING) {
      setbacks = 0;
      factor = Math.min(FACTOR_MAX, factor * 2);
    }
  }

  int factor() {
    return factor;
  }
}
