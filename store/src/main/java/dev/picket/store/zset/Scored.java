package dev.picket.store.zset;

import dev.picket.store.keyspace.Dict;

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
}
