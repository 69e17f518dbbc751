package dev.picket.store.bloom;

import dev.picket.store.hll.Murmur;
import dev.picket.store.keyspace.Footprint;

/**
 * A Bloom filter of a fixed size. Its bits are in slices of equal length, and an item sets one bit
 * in each. Stored filters and replayed commands depend on all the arithmetic here.
 */
final class Layer {
  private static final double LN_2 = 0.6931471805599453;

  /** An item's two hashes, from which each slice gets one of its own. */
  record Item(long start, long step) {
    static Item of(byte[] bytes) {
      return new Item(Murmur.hash(bytes, 1), Murmur.hash(bytes, 2) | 1);
    }
  }

  /** How large a layer is. */
  record Plan(long capacity, int slices, long sliceBits) {
    /** Beyond any filter's limit, and yet far from overflowing. */
    private static final long MAX_CAPACITY = 1L << 40;

    /**
     * Layer i may err at 1 / ((i + 1)(i + 2)) of the filter's rate, and those shares sum to less
     * than 1. A full slice is half ones, and so halves the rate. The square root is a margin for
     * chance, which fills small slices unevenly.
     */
    static Plan of(double errorRate, int index, long capacity) {
      double halvings =
          (StrictMath.log((index + 1.0) * (index + 2.0)) - StrictMath.log(errorRate)) / LN_2;
      double items = (double) Math.min(capacity, MAX_CAPACITY);
      return new Plan(
          capacity,
          (int) Math.ceil(halvings),
          (long) Math.ceil((items + 2 * Math.sqrt(items)) / LN_2));
    }

    long bytes() {
      return (slices * sliceBits + Byte.SIZE - 1) / Byte.SIZE;
    }
  }

  final Plan plan;
  final byte[] bits;

  Layer(Plan plan, byte[] bits) {
    this.plan = plan;
    this.bits = bits;
  }

  boolean contains(Item item) {
    for (int slice = 0; slice < plan.slices; slice++) {
      long bit = bitOf(item, slice);
      if ((bits[(int) (bit >> 3)] & (1 << (bit & 7))) == 0) {
        return false;
      }
    }
    return true;
  }

  void add(Item item) {
    for (int slice = 0; slice < plan.slices; slice++) {
      long bit = bitOf(item, slice);
      bits[(int) (bit >> 3)] |= (byte) (1 << (bit & 7));
    }
  }

  long heapBytes() {
    return Footprint.object(2, 0)
        + Footprint.object(0, 2 * Long.BYTES + Integer.BYTES)
        + Footprint.array(bits.length);
  }

  /** SplitMix64's mixing makes the slices independent, which very low rates need. */
  private long bitOf(Item item, int slice) {
    long hash = item.start + slice * item.step;
    hash = (hash ^ (hash >>> 30)) * 0xbf58476d1ce4e5b9L;
    hash = (hash ^ (hash >>> 27)) * 0x94d049bb133111ebL;
    hash ^= hash >>> 31;
    return slice * plan.sliceBits + Math.multiplyHigh(hash >>> 1, 2 * plan.sliceBits);
  }
}
