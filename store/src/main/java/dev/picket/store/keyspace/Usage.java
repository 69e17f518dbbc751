package dev.picket.store.keyspace;

import java.util.SplittableRandom;

/**
 * Makes and reads the stamps that say how a key has been used.
 *
 * <p>A stamp is the time of the last use, in 256ths of a minute, which wraps after 182 days. While
 * frequency is counted, a logarithmic counter takes the place of the minute's fraction. One more
 * bit tells the two kinds apart, so either can be read after a change of policy.
 */
public final class Usage {
  public static final int MAX_FREQUENCY = 255;

  /** Stands for the stamp of a key that is not there, or has not been given one. */
  public static final int NONE = -1;

  static final int BITS = 27;

  private static final int COUNTED = 1 << (BITS - 1);
  private static final int TIME_MASK = COUNTED - 1;
  private static final int TICKS_PER_MINUTE = 256;
  private static final long MINUTE_MILLIS = 60_000;
  private static final long MAX_IDLE_SECONDS = 180L * 24 * 3600;

  /** A new key starts above zero, so that it has time to be used before it is evicted. */
  private static final int FIRST_FREQUENCY = 5;

  private final SplittableRandom random = new SplittableRandom();
  private long ticks;
  private boolean counting;
  private int logFactor;
  private int decayMinutes;

  Usage() {}

  /** Sets the time, from the monotonic clock. */
  public void setClock(long millis) {
    ticks = millis * TICKS_PER_MINUTE / MINUTE_MILLIS;
  }

  /**
   * Says whether and how frequency is counted.
   *
   * @param logFactor how much harder each step of the counter is than the last
   * @param decayMinutes the idle time that takes one off the counter, or 0 for none
   */
  public void configure(boolean counting, int logFactor, int decayMinutes) {
    this.counting = counting;
    this.logFactor = logFactor;
    this.decayMinutes = decayMinutes;
  }

  public boolean countsFrequency() {
    return counting;
  }

  /** The stamp of a new key. */
  int fresh() {
    return counting ? withFrequency(FIRST_FREQUENCY) : withIdleSeconds(0);
  }

  /** The stamp after one more use. */
  int used(int stamp) {
    if (!counting) {
      return (int) ticks & TIME_MASK;
    }
    int frequency = frequency(stamp);
    long odds = (long) Math.max(0, frequency - FIRST_FREQUENCY) * logFactor + 1;
    return withFrequency(
        frequency < MAX_FREQUENCY && random.nextLong(odds) == 0 ? frequency + 1 : frequency);
  }

  public int withFrequency(int frequency) {
    return COUNTED | ((int) ticks & TIME_MASK & ~MAX_FREQUENCY) | frequency;
  }

  public int withIdleSeconds(long seconds) {
    long idleTicks = (Math.min(seconds, MAX_IDLE_SECONDS) * TICKS_PER_MINUTE + 59) / 60;
    return (int) (ticks - idleTicks) & TIME_MASK;
  }

  public long idleSeconds(int stamp) {
    return idleTicks(stamp) * 60 / TICKS_PER_MINUTE;
  }

  /** When the key was last used, as a number that only serves to compare and does not wrap. */
  public long lastUse(int stamp) {
    return ticks - idleTicks(stamp);
  }

  /** The counter, less what has decayed. */
  public int frequency(int stamp) {
    int counter = (stamp & COUNTED) == 0 ? FIRST_FREQUENCY : stamp & MAX_FREQUENCY;
    long decayed = decayMinutes == 0 ? 0 : idleTicks(stamp) / TICKS_PER_MINUTE / decayMinutes;
    return (int) Math.max(0, counter - decayed);
  }

  private long idleTicks(int stamp) {
    return (ticks - ((stamp & COUNTED) == 0 ? stamp : stamp & ~MAX_FREQUENCY)) & TIME_MASK;
  }
}
