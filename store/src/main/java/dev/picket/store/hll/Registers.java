package dev.picket.store.hll;

/**
 * The arithmetic of HyperLogLog. An element's hash chooses a register, which keeps the highest rank
 * that it has seen: the place of the first 1 in the rest of the hash.
 */
final class Registers {
  private static final int INDEX_BITS = 14;
  static final int COUNT = 1 << INDEX_BITS;

  private static final int RANK_BITS = Long.SIZE - INDEX_BITS;
  private static final long SEED = 0xadc83b19L;

  /** 1 / (2 ln 2). */
  private static final double ALPHA = 0.7213475204444817;

  private Registers() {}

  static long hash(byte[] element) {
    return Murmur.hash(element, SEED);
  }

  static int indexOf(long hash) {
    return (int) hash & (COUNT - 1);
  }

  static int rankOf(long hash) {
    return Math.min(RANK_BITS, Long.numberOfTrailingZeros(hash >>> INDEX_BITS)) + 1;
  }

  /**
   * The improved estimator of Otmar Ertl's "New cardinality estimation algorithms for HyperLogLog
   * sketches". The order of the operations decides the last digit, and so must stay.
   */
  static long estimate(byte[] ranks) {
    int[] histogram = new int[1 << Dense.REGISTER_BITS];
    for (byte rank : ranks) {
      histogram[rank]++;
    }
    double m = COUNT;
    double z = m * tau((m - histogram[RANK_BITS + 1]) / m);
    for (int rank = RANK_BITS; rank >= 1; rank--) {
      z = (z + histogram[rank]) * 0.5;
    }
    z += m * sigma(histogram[0] / m);
    double estimate = ALPHA * m * m / z;
    // Only forged registers get that far. This is what Redis answers for them.
    return estimate >= 0x1p63 ? Long.MIN_VALUE : Math.round(estimate);
  }

  private static double sigma(double share) {
    if (share == 1) {
      return Double.POSITIVE_INFINITY;
    }
    double power = share;
    double sum = share;
    for (double weight = 1, last = -1; sum != last; weight *= 2) {
      last = sum;
      power *= power;
      sum += power * weight;
    }
    return sum;
  }

  private static double tau(double share) {
    if (share == 0 || share == 1) {
      return 0;
    }
    double root = share;
    double sum = 1 - share;
    for (double weight = 0.5, last = -1; sum != last; weight /= 2) {
      last = sum;
      root = Math.sqrt(root);
      sum -= (1 - root) * (1 - root) * weight;
    }
    return sum / 3;
  }
}
