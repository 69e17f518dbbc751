package dev.picket.store.zset;

import dev.picket.store.collection.Packed;
import dev.picket.store.keyspace.Footprint;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.function.ObjDoubleConsumer;

/** A small sorted set, as {@link Packed} pairs of a member and its score. */
final class PackedRanking implements Ranking {
  private static final VarHandle DOUBLES =
      MethodHandles.byteArrayViewVarHandle(double[].class, ByteOrder.LITTLE_ENDIAN);

  private byte[] pairs = Packed.EMPTY;
  private int size;

  boolean hasRoomFor(byte[] member) {
    return Packed.hasRoom(pairs, member.length);
  }

  /** NaN if it is no member. */
  double score(byte[] member) {
    int at = Packed.findName(pairs, member);
    return at < 0 ? Double.NaN : scoreAt(at);
  }

  private double scoreAt(int at) {
    return (double) DOUBLES.get(pairs, Packed.start(pairs, Packed.next(pairs, at)));
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public int rank(Cut cut) {
    int rank = 0;
    for (int at = 0;
        rank < size
            && cut.follows(scoreAt(at), pairs, Packed.start(pairs, at), Packed.next(pairs, at));
        at = Packed.nextPair(pairs, at)) {
      rank++;
    }
    return rank;
  }

  @Override
  public void insert(int rank, byte[] member, double score) {
    byte[] bits = new byte[Double.BYTES];
    // Adding zero turns -0 into 0, as happens in Redis's compact form and only there.
    DOUBLES.set(bits, 0, score + 0.0);
    int at = Packed.offsetOf(pairs, 2 * rank);
    pairs = Packed.splice(pairs, at, at, member, bits);
    size++;
  }

  @Override
  public void remove(int rank) {
    int at = Packed.offsetOf(pairs, 2 * rank);
    pairs = Packed.splice(pairs, at, Packed.nextPair(pairs, at));
    size--;
  }

  @Override
  public void forEach(int from, int to, boolean backwards, ObjDoubleConsumer<byte[]> visitor) {
    int[] offsets = new int[to - from];
    for (int i = 0, at = Packed.offsetOf(pairs, 2 * from); i < offsets.length; i++) {
      offsets[backwards ? offsets.length - 1 - i : i] = at;
      at = Packed.nextPair(pairs, at);
    }
    for (int at : offsets) {
      visitor.accept(Packed.read(pairs, at), scoreAt(at));
    }
  }

  @Override
  public PackedRanking copy() {
    PackedRanking copy = new PackedRanking();
    copy.pairs = pairs;
    copy.size = size;
    return copy;
  }

  @Override
  public long heapBytes() {
    return Footprint.object(1, Integer.BYTES) + Footprint.array(pairs.length);
  }
}
