package dev.picket.store.admin;

import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.store.engine.Engine;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.util.List;

/**
 * Refuses commands that may add data while the heap is nearly full, so that the store stays up.
 *
 * <p>How much of the heap is garbage shows only after a collection. So past the limit it has the
 * collector go over the whole heap, beside the running store, and the verdict is what remains. Past
 * the brink it does not wait for that.
 */
public final class HeapGuard implements Engine.Admission {
  private static final double LIMIT = 0.70;
  private static final double BRINK = 0.80;
  private static final long LOOK_PERIOD_NANOS = 1_000_000;
  private static final long MIN_REST_NANOS = 200_000_000;

  /** The collector may be kept busy for one part in so many of the time. */
  private static final int REST_FACTOR = 4;

  /** G1 frees what it has marked over as many as eight collections, after one to prepare. */
  private static final int COLLECTIONS_TO_FREE = 10;

  private static final int GARBAGE_BYTES = 64 * 1024;

  private final Log log;
  private final long maxBytes = Runtime.getRuntime().maxMemory();
  private long nextLookNanos = System.nanoTime();
  private boolean full;
  private volatile long nextSweepNanos = nextLookNanos;
  private volatile boolean sweeping;
  private volatile boolean overLimitAfterSweep;

  @SuppressWarnings("unused") // Writing to it keeps the compiler from dropping the allocation.
  private volatile byte[] garbage = new byte[0];

  public HeapGuard(Log log) {
    this.log = log;
  }

  @Override
  public void check(Command command) {
    if (command.has(Flag.DENYOOM)) {
      requireRoom();
    }
  }

  void requireRoom() {
    if (isFull()) {
      throw new CommandException("OOM command not allowed when used memory > 'maxmemory'.");
    }
  }

  boolean isFull() {
    long now = System.nanoTime();
    if (now - nextLookNanos >= 0) {
      nextLookNanos = now + LOOK_PERIOD_NANOS;
      look(now);
    }
    return full;
  }

  private void look(long now) {
    double share = settledShare();
    if (share <= LIMIT) {
      overLimitAfterSweep = false;
    } else if (!sweeping && now - nextSweepNanos >= 0) {
      sweeping = true;
      Thread sweeper = new Thread(this::sweep, "picket-heap");
      sweeper.setDaemon(true);
      sweeper.start();
    }
    if (full != (share > BRINK || overLimitAfterSweep)) {
      full = !full;
      log.write(
          Level.WARNING,
          full
              ? "The heap of "
                  + (maxBytes >> 20)
                  + " MB is nearly full, so commands that add data are refused. Delete keys, or restart with a larger -Xmx in PICKET_JAVA_OPTS."
              : "The heap has room again.");
    }
  }

  static long usedBytes() {
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  /** The share of the heap that has outlived a collection; under the limit, an upper bound. */
  private double settledShare() {
    long bytes = usedBytes();
    // The pools are slow to load, and most stores never need them.
    if (bytes > LIMIT * maxBytes) {
      bytes = Pools.SETTLED.stream().mapToLong(pool -> pool.getUsage().getUsed()).sum();
    }
    return (double) bytes / maxBytes;
  }

  /** The launcher makes {@link System#gc} concurrent. What it finds is freed as others allocate. */
  private void sweep() {
    long start = System.nanoTime();
    try {
      System.gc();
      long last = Pools.collections() + COLLECTIONS_TO_FREE;
      while (settledShare() > LIMIT && Pools.collections() < last) {
        garbage = new byte[GARBAGE_BYTES];
      }
      overLimitAfterSweep = settledShare() > LIMIT;
    } finally {
      long end = System.nanoTime();
      nextSweepNanos = end + Math.max(MIN_REST_NANOS, REST_FACTOR * (end - start));
      sweeping = false;
    }
  }

  private static final class Pools {
    static final List<MemoryPoolMXBean> SETTLED =
        ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP && !pool.getName().contains("Eden"))
            .toList();
    static final List<GarbageCollectorMXBean> COLLECTORS =
        ManagementFactory.getGarbageCollectorMXBeans();

    static long collections() {
      return COLLECTORS.stream().mapToLong(GarbageCollectorMXBean::getCollectionCount).sum();
    }
  }
}
