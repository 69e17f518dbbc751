package dev.picket.store.hll;

/** The dense form: after the header, six bits for each register, the lowest bit first. */
final class Dense {
  static final int REGISTER_BITS = 6;
  static final int BYTES = Sketch.HEADER_BYTES + Registers.COUNT * REGISTER_BITS / Byte.SIZE;

  private static final int MASK = (1 << REGISTER_BITS) - 1;

  private Dense() {}

  static int get(byte[] bytes, int index) {
    int bit = index * REGISTER_BITS;
    return (pairAt(bytes, Sketch.HEADER_BYTES + (bit >> 3)) >> (bit & 7)) & MASK;
  }

  static void set(byte[] bytes, int index, int rank) {
    int bit = index * REGISTER_BITS;
    int at = Sketch.HEADER_BYTES + (bit >> 3);
    int pair = (pairAt(bytes, at) & ~(MASK << (bit & 7))) | (rank << (bit & 7));
    bytes[at] = (byte) pair;
    if (at + 1 < BYTES) {
      bytes[at + 1] = (byte) (pair >> Byte.SIZE);
    }
  }

  /** Raises each of the ranks to that of its register. */
  static void mergeInto(byte[] ranks, byte[] bytes) {
    for (int index = 0; index < Registers.COUNT; index++) {
      ranks[index] = (byte) Math.max(ranks[index], get(bytes, index));
    }
  }

  private static int pairAt(byte[] bytes, int at) {
    return (bytes[at] & 0xFF) | (at + 1 < BYTES ? (bytes[at + 1] & 0xFF) << Byte.SIZE : 0);
  }
}
