package dev.picket.store.zset;

import dev.picket.store.keyspace.Dict;
import java.util.Arrays;

/** A member with its score. */
final class Scored extends Dict.Node {
  double score;

  Scored(byte[] member, double score) {
    super(member);
    this.score = score;
  }

  Scored(Scored original) {
    super(original);
    this.score = original.score;
  }

  /** The order of a {@link Ranking}, in which 0 and -0 are equal. */
  static int compareRanks(Scored a, Scored b) {
    return a.score == b.score
        ? Arrays.compareUnsigned(a.key(), b.key())
        : Double.compare(a.score, b.score);
  }
}
