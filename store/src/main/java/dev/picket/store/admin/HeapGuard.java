package dev.picket.store.admin;

import dev.picket.resp.log.Level;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.Server;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Gate;
import dev.picket.store.eviction.Eviction;
import dev.picket.store.keyspace.Keyspace;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.util.List;

/**
 * Refuses commands that may add data while the heap is nearly full, so that the store stays up.
 *
 * <p>How much of the heap is garbage shows only after a collection. So at the brink, writes wait
 * while the collector goes over the whole heap, and if too much remains, keys are evicted where the
 * policy allows. Only otherwise are writes refused. Reads and PINGs are answered throughout.
 */
public final class HeapGuard implements Gate.Admission {
  private static final double LIMIT = 0.70;
  private static final double BRINK = 0.80;
  private static final double AFTER_EVICTION = 0.55;
  private static final long LOOK_PERIOD_NANOS = 1_000_000;
  private static final long MIN_REST_NANOS = 200_000_000;

  /** The collector may be kept busy for one part in so many of the time. */
  private static final int REST_FACTOR = 4;

  /** G1 frees what it has marked over as many as eight collections, after one to prepare. */
  private static final int COLLECTIONS_TO_FREE = 10;

  private static final int GARBAGE_BYTES = 64 * 1024;
  private static final String LARGER_HEAP = "or restart with a larger -Xmx in PICKET_JAVA_OPTS.";

  private final Engine engine;
  private final Server server;
  private final Keyspace keyspace;
  private final Eviction eviction;
  private final long maxBytes = Runtime.getRuntime().maxMemory();
  private long nextLookNanos = System.nanoTime();
  private long nextSweepNanos = nextLookNanos;
  private boolean sweeping;
  private boolean purging;
  private boolean holdingWrites;
  private boolean full;

  @SuppressWarnings("unused") // Writing to it keeps the compiler from dropping the allocation.
  private volatile byte[] garbage = new byte[0];

  public HeapGuard(Engine engine, Eviction eviction) {
    this.engine = engine;
    this.server = engine.server();
    this.keyspace = engine.keyspace();
    this.eviction = eviction;
  }

  @Override
  public void check(Command command) {
    if (command.has(Flag.DENYOOM)) {
      look(engine.recentNanos());
      refuseIf(full);
    }
  }

  /** For a command that is already running, and so cannot wait for the collector. */
  void requireRoom() {
    look(System.nanoTime());
    refuseIf(full || holdingWrites);
  }

  private static void refuseIf(boolean noRoom) {
    if (noRoom) {
      throw Gate.outOfMemory();
    }
  }

  /** For what adds data without commands. It must wait while writes are paused. */
  public boolean hasNoRoom() {
    look(System.nanoTime());
    return full;
  }

  boolean isFull() {
    if (full) {
      look(System.nanoTime());
    }
    return full;
  }

  private void look(long now) {
    if (sweeping || now - nextLookNanos < 0) {
      return;
    }
    nextLookNanos = now + LOOK_PERIOD_NANOS;
    if (full ? now - nextSweepNanos >= 0 : settledShare() > BRINK) {
      holdingWrites = !full;
      if (holdingWrites) {
        server.log().write(Level.NOTICE, "Writes wait while the heap is collected.");
        server.pause().hold();
      }
      beginSweep();
    }
  }

  /** Has the heap collected while commands go on, unless that is under way. */
  void purge() {
    if (!purging && !sweeping) {
      purging = true;
      inBackground(System::gc, () -> purging = false);
    }
  }

  private void beginSweep() {
    long startNanos = System.nanoTime();
    sweeping = true;
    inBackground(this::sweep, () -> swept(startNanos));
  }

  private void inBackground(Runnable work, Runnable then) {
    Thread thread =
        new Thread(
            () -> {
              try {
                work.run();
              } finally {
                server.loop().execute(then);
              }
            },
            "picket-heap");
    thread.setDaemon(true);
    thread.start();
  }

  /** Begins to evict, if that is allowed and can be enough. Another sweep follows. */
  private boolean evictsFrom(double share) {
    boolean evicts =
        share > LIMIT
            && (share - LIMIT) * maxBytes < keyspace.heapBytes()
            && eviction.shed(
                (long) ((share - AFTER_EVICTION) * maxBytes),
                holdingWrites ? 1 : 0,
                this::beginSweep);
    if (evicts) {
      server
          .log()
          .write(
              Level.WARNING,
              nearlyFull() + "keys are evicted. Set a lower maxmemory, " + LARGER_HEAP);
    }
    return evicts;
  }

  private String nearlyFull() {
    return "The heap of " + (maxBytes >> 20) + " MB is nearly full, so ";
  }

  private void swept(long startNanos) {
    double share = settledShare();
    if (evictsFrom(share)) {
      return;
    }
    long now = System.nanoTime();
    nextSweepNanos = now + Math.max(MIN_REST_NANOS, REST_FACTOR * (now - startNanos));
    sweeping = false;
    if (full != (share > LIMIT)) {
      full = !full;
      server
          .log()
          .write(
              Level.WARNING,
              full
                  ? nearlyFull() + "commands that add data are refused. Delete keys, " + LARGER_HEAP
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
  private void sweep() {
    System.gc();
    long last = Pools.collections() + COLLECTIONS_TO_FREE;
    while (settledShare() > LIMIT && Pools.collections() < last) {
      garbage = new byte[GARBAGE_BYTES];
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
