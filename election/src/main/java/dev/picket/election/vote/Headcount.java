package dev.picket.election.vote;

/**
 * The usual size of a fleet: the most sentinels that have answered at one time. Where more than
 * that are known, a newcomer has taken the place of one that is silent.
 *
 * <p>An even count stands only once it has lasted, because a rolling update starts the newcomer
 * before it stops the one that it replaces. Nothing is lost by the doubt: an even number survives
 * no more failures than the odd number below it.
 */
public final class Headcount {
  /** Silence never shrinks a fleet below this, nor below its quorum. */
  private static final int SMALLEST_FLEET = 3;

  static final long SETTLING_MILLIS = 600_000;

  private int usual;
  private boolean settling;
  private long settlingSince;

  /** Starts from the number that were known before this process ran. */
  public Headcount(int remembered) {
    usual = oddPart(remembered);
  }

  /** Whether a fleet of this size may drop one of its members for being silent. */
  public static boolean canSpareOne(int known, int quorum) {
    return known > Math.max(SMALLEST_FLEET, quorum);
  }

  /** Both counts include this sentinel. */
  public void observe(int known, int answering, long nowMillis) {
    usual = Math.max(Math.min(usual, known), oddPart(answering));
    if (!settling) {
      settlingSince = nowMillis;
    }
    settling = answering > usual;
    if (settling && nowMillis - settlingSince >= SETTLING_MILLIS) {
      usual = answering;
      settling = false;
    }
  }

  /** Whether time alone will change {@link #usual}. */
  public boolean isSettling() {
    return settling;
  }

  public int usual() {
    return usual;
  }

  private static int oddPart(int count) {
    return count % 2 == 1 ? count : Math.max(0, count - 1);
  }
}
