package dev.picket.store.keyspace;

/** How much of the heap objects take, as HotSpot lays them out under the launcher's flags. */
public final class Footprint {
  private static final long HEAP_BYTES = Runtime.getRuntime().maxMemory();
  private static final int OBJECT_HEADER_BYTES = 12;
  private static final int ARRAY_HEADER_BYTES = 16;

  /** References are compressed in a heap of less than 32 GB. */
  public static final int REFERENCE_BYTES = HEAP_BYTES < 32L << 30 ? 4 : 8;

  /** G1 divides the heap into at most 2048 regions, of a power of two from 1 to 32 MB. */
  private static final long REGION_BYTES =
      Math.min(32 << 20, Math.max(1 << 20, Long.highestOneBit(2 * (HEAP_BYTES / 2048) - 1)));

  private Footprint() {}

  /** An object with so many references, and other fields of so many bytes. */
  public static long object(int references, int otherBytes) {
    return roundUp(OBJECT_HEADER_BYTES + (long) references * REFERENCE_BYTES + otherBytes, 8);
  }

  /** An array whose elements take so many bytes. A large one has whole regions to itself. */
  public static long array(long contentBytes) {
    long bytes = ARRAY_HEADER_BYTES + contentBytes;
    return roundUp(bytes, bytes > REGION_BYTES / 2 ? REGION_BYTES : 8);
  }

  public static long references(long count) {
    return array(count * REFERENCE_BYTES);
  }

  private static long roundUp(long bytes, long powerOfTwo) {
    return (bytes + powerOfTwo - 1) & -powerOfTwo;
  }
}
