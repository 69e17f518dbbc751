package dev.picket.store.admin;

import dev.picket.resp.log.Level;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.Server;
import dev.picket.store.engine.Engine;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.util.List;

/**
 * Refuses commands that may add data while the heap is nearly full, so that the store stays up.
 *
 * <p>How much of the heap is garbage shows only after a collection. So at the brink, writes wait
 * while the collector goes over the whole heap, and they are refused only if too much remains.
 * Reads and PINGs are answered throughout.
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

  private final Server server;
  private final long maxBytes = Runtime.getRuntime().maxMemory();
  private long nextLookNanos = System.nanoTime();
  private long nextSweepNanos = nextLookNanos;
  private boolean sweeping;
  private boolean holdingWrites;
  private boolean full;

  @SuppressWarnings("unused") // Writing to it keeps the compiler from dropping the allocation.
  private volatile byte[] garbage = new byte[0];

  public HeapGuard(Server server) {
    this.server = server;
  }

  @Override
  public void check(Command command) {
    if (command.has(Flag.DENYOOM)) {
      look();
      refuseIf(full);
    }
  }

  /** For a command that is already running, and so cannot wait for the collector. */
  void requireRoom() {
    look();
    refuseIf(full || holdingWrites);
  }

  private static void refuseIf(boolean noRoom) {
    if (noRoom) {
      throw new CommandException("OOM command not allowed when used memory > 'maxmemory'.");
    }
  }

  /** For what adds data without commands. It must wait while writes are paused. */
  public boolean hasNoRoom() {
    look();
    return full;
  }

  boolean isFull() {
    if (full) {
      look();
    }
    return full;
  }

  private void look() {
    long now = System.nanoTime();
    if (sweeping || now - nextLookNanos < 0) {
      return;
    }
    nextLookNanos = now + LOOK_PERIOD_NANOS;
    if (full ? now - nextSweepNanos >= 0 : settledShare() > BRINK) {
      sweeping = true;
      holdingWrites = !full;
      if (holdingWrites) {
        server.log().write(Level.NOTICE, "Writes wait while the heap is collected.");
        server.pause().hold();
      }
      Thread sweeper = new Thread(() -> sweep(now), "picket-heap");
      sweeper.setDaemon(true);
      sweeper.start();
    }
  }

  private void swept(long startNanos) {
    long now = System.nanoTime();
    nextSweepNanos = now + Math.max(MIN_REST_NANOS, REST_FACTOR * (now - startNanos));
    sweeping = false;
    if (full != (settledShare() > LIMIT)) {
      full = !full;
      server
          .log()
          .write(
              Level.WARNING,
              full
                  ? "The heap of "
                      + (maxBytes >> 20)
                      + " MB is nearly full, so commands that add data are refused. Delete keys, or restart with a larger -Xmx in PICKET_JAVA_OPTS."
                  : "The heap has room again.");
    }
    if (holdingWrites) {
      holdingWrites = false;
      server.pause().release();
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
  private void sweep(long startNanos) {
    try {
      System.gc();
      long last = Pools.collections() + COLLECTIONS_TO_FREE;
      while (settledShare() > LIMIT && Pools.collections() < last) {
        garbage = new byte[GARBAGE_BYTES];
      }
    } finally {
      server.loop().execute(() -> swept(startNanos));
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
