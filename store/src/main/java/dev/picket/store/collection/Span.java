package dev.picket.store.collection;

/** The indexes from one up to, but without, another. It may be empty, but is never inverted. */
public record Span(int from, int to) {
  public static final Span EMPTY = new Span(0, 0);

  /** What a client means by a first and a last index, where negative ones count from the end. */
  public static Span ofIndexes(long first, long last, int size) {
    long from = first < 0 ? Math.max(0, first + size) : first;
    long to = last < 0 ? last + size + 1 : Math.min(last, size - 1) + 1;
    return from < to ? new Span((int) from, (int) to) : EMPTY;
  }

  public int length() {
    return to - from;
  }

  /** What a LIMIT leaves of it. The offset is not negative, and a negative count means all. */
  public Span limit(long offset, long count) {
    int start = from + (int) Math.min(offset, length());
    return new Span(start, count < 0 ? to : start + (int) Math.min(count, to - start));
  }

  /** The same places, counted from the other end of a collection. */
  public Span mirrored(int size) {
    return new Span(size - to, size - from);
  }
}
