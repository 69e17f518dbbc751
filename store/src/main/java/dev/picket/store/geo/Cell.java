package dev.picket.store.geo;

/**
 * A cell of the map, once that has been halved so many times in both directions. A member's score
 * is the number of its finest cell: the bits of the column and the row in turns. So every coarser
 * cell is one range of scores.
 */
record Cell(long column, long row, int level) {
  static final int FINEST = 26;

  private static final String GEOHASH_DIGITS = "0123456789bcdefghjkmnpqrstuvwxyz";
  private static final int GEOHASH_DIGIT_BITS = 5;

  static Cell of(Point point, int level) {
    return of(point, level, Point.MAX_LATITUDE);
  }

  private static Cell of(Point point, int level, double maxLatitude) {
    return new Cell(
        indexOf(point.longitude(), Point.MAX_LONGITUDE, level),
        indexOf(point.latitude(), maxLatitude, level),
        level);
  }

  private static long indexOf(double degrees, double max, int level) {
    return (long) ((degrees + max) / (2 * max) * (1L << level));
  }

  /** The place that a score stands for. Any score has one, the same as in Redis on x86-64. */
  static Point pointOf(double score) {
    long number = score < 0x1p63 ? (long) score : score < 0x1p64 ? (long) (score - 0x1p64) : 0;
    Cell cell = new Cell(evenBits(number >>> 1), evenBits(number), FINEST);
    return new Point(
        Math.min(Point.MAX_LONGITUDE, (cell.west() + cell.east()) / 2),
        Math.min(Point.MAX_LATITUDE, (cell.south() + cell.north()) / 2));
  }

  /**
   * The standard geohash, whose map reaches the poles. Scores hold too little for an 11th digit.
   */
  static String geohashOf(Point point) {
    long number = of(point, FINEST, 90).firstScore();
    StringBuilder text = new StringBuilder();
    for (int shift = 2 * FINEST - GEOHASH_DIGIT_BITS; shift >= 0; shift -= GEOHASH_DIGIT_BITS) {
      text.append(GEOHASH_DIGITS.charAt((int) (number >> shift) & (GEOHASH_DIGITS.length() - 1)));
    }
    return text.append('0').toString();
  }

  long firstScore() {
    return ((spread(column) << 1) | spread(row)) * scores();
  }

  /** How many scores lie within it. */
  long scores() {
    return 1L << (2 * (FINEST - level));
  }

  /** The map wraps round at each edge. */
  Cell moved(int eastwards, int northwards) {
    return new Cell(moved(column, eastwards, level), moved(row, northwards, level), level);
  }

  /** The map's very edge has an index beyond the last, which staying in place must keep. */
  private static long moved(long index, int steps, int level) {
    return steps == 0 ? index : (index + steps) & ((1L << level) - 1);
  }

  double west() {
    return edge(column, Point.MAX_LONGITUDE);
  }

  double east() {
    return edge(column + 1, Point.MAX_LONGITUDE);
  }

  double south() {
    return edge(row, Point.MAX_LATITUDE);
  }

  double north() {
    return edge(row + 1, Point.MAX_LATITUDE);
  }

  private double edge(long index, double max) {
    return -max + (double) index / (1L << level) * (2 * max);
  }

  /** Puts a 0 before each of the lower 32 bits. */
  private static long spread(long index) {
    long bits = (index | (index << 16)) & 0x0000FFFF0000FFFFL;
    bits = (bits | (bits << 8)) & 0x00FF00FF00FF00FFL;
    bits = (bits | (bits << 4)) & 0x0F0F0F0F0F0F0F0FL;
    bits = (bits | (bits << 2)) & 0x3333333333333333L;
    return (bits | (bits << 1)) & 0x5555555555555555L;
  }

  /** Undoes {@link #spread}. */
  private static long evenBits(long number) {
    long bits = number & 0x5555555555555555L;
    bits = (bits | (bits >>> 1)) & 0x3333333333333333L;
    bits = (bits | (bits >>> 2)) & 0x0F0F0F0F0F0F0F0FL;
    bits = (bits | (bits >>> 4)) & 0x00FF00FF00FF00FFL;
    bits = (bits | (bits >>> 8)) & 0x0000FFFF0000FFFFL;
    return (bits | (bits >>> 16)) & 0xFFFFFFFFL;
  }
}
