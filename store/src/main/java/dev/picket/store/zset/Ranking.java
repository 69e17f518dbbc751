package dev.picket.store.zset;

import java.util.Arrays;
import java.util.function.ObjDoubleConsumer;

/** The members of a sorted set in their order: by score, and then by their bytes. */
sealed interface Ranking permits PackedRanking, RankTree {
  /** A place in the order, between two members. */
  interface Cut {
    /** Whether the member, which is a part of the array, comes before this place. */
    boolean follows(double score, byte[] bytes, int from, int to);

    /** The same for a member that is a whole array. */
    default boolean follows(double score, byte[] member) {
      return follows(score, member, 0, member.length);
    }
  }

  /** The place just before where a member is, or would be. */
  final class Before implements Cut {
    private final double score;
    private final byte[] member;

    Before(double score, byte[] member) {
      this.score = score;
      this.member = member;
    }

    @Override
    public boolean follows(double other, byte[] bytes, int from, int to) {
      return other == score
          ? Arrays.compareUnsigned(bytes, from, to, member, 0, member.length) < 0
          : other < score;
    }

    /** Even the length of the other member is a cache miss, so only a tie asks for it. */
    @Override
    public boolean follows(double other, byte[] bytes) {
      return other == score ? Arrays.compareUnsigned(bytes, member) < 0 : other < score;
    }
  }

  int size();

  /** How many members come before the place. */
  int rank(Cut cut);

  void insert(int rank, byte[] member, double score);

  void remove(int rank);

  /** Visits the ranks from one up to, but without, another, or the same ones backwards. */
  void forEach(int from, int to, boolean backwards, ObjDoubleConsumer<byte[]> visitor);

  /** What it takes of the heap, without the members that it shares with a table. */
  long heapBytes();

  Ranking copy();
}
