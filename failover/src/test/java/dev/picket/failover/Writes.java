package dev.picket.failover;

/** A data set: the chain of writes that made it. Copies share their common past. */
final class Writes {
  static final Writes NONE = new Writes(null);

  final int count;
  private final Writes previous;

  private Writes(Writes previous) {
    this.previous = previous;
    this.count = previous == null ? 0 : previous.count + 1;
  }

  Writes andOneMore() {
    return new Writes(this);
  }

  /** How many writes both hold. */
  int shared(Writes other) {
    Writes mine = this;
    Writes theirs = other;
    while (!mine.equals(theirs)) {
      if (mine.count >= theirs.count) {
        mine = mine.previous;
      } else {
        theirs = theirs.previous;
      }
    }
    return mine.count;
  }
}
