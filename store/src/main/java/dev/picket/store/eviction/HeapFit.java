package dev.picket.store.eviction;

import dev.picket.resp.config.ConfigException;

/** How large a heap goes with a memory limit. */
public final class HeapFit {
  /** The data, as much again for a snapshot's old values, and as much for buffers and garbage. */
  private static final int HEAP_PER_DATA = 3;

  /** A file is denser than the heap, and all of it is loaded before anything is evicted. */
  private static final int HEAP_PER_FILE = 8;

  private static final long SPARE_BYTES = 256L << 20;

  /** With more, the heap guard would hold writes back nearly all the time. */
  private static final double MAX_DATA_SHARE = 0.6;

  private static final long OWN_BYTES = 16L << 20;

  private HeapFit() {}

  /** The heap for this limit and for data files of this size, but no more than the ceiling. */
  public static long heapFor(long maxBytes, long fileBytes, long ceilingBytes) {
    double wanted = Math.max((double) HEAP_PER_DATA * maxBytes, (double) HEAP_PER_FILE * fileBytes);
    return (long) Math.min(wanted + SPARE_BYTES, (double) ceilingBytes);
  }

  /** Refuses a limit that this process's heap cannot hold. */
  static void check(long maxBytes) throws ConfigException {
    long heap = Runtime.getRuntime().maxMemory();
    long most = Math.max(0, (long) (MAX_DATA_SHARE * heap) - OWN_BYTES);
    if (maxBytes > most) {
      throw new ConfigException(
          "maxmemory can be at most "
              + (most >> 20)
              + "mb with this heap of "
              + (heap >> 20)
              + " MB. Lower it, or start the store with -Xmx"
              + (heapFor(maxBytes, 0, Long.MAX_VALUE) >> 20)
              + "m in PICKET_JAVA_OPTS on a machine that has the memory");
    }
  }
}
