package dev.picket.store.eviction;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.net.VertxLoop;
import dev.picket.store.engine.Engine;
import dev.picket.store.keyspace.Keyspace;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Keeps the data within {@code maxmemory}, between commands and in short turns.
 *
 * <p>Nothing is evicted during a pause, so that the replication offset stands still.
 */
public final class Eviction {
  private static final long PERIOD_MILLIS = 100;

  /** A turn goes on for up to so long to make up for what the last command added. */
  private static final long CATCH_UP_NANOS = 10_000_000;

  private static final long NOT_OVER = Long.MIN_VALUE;

  private enum Outcome {
    DONE,
    OUT_OF_TIME,
    NOT_NOW,
    NOTHING_TO_EVICT
  }

  private final Engine engine;
  private final Keyspace keyspace;
  private final VertxLoop loop;
  private final EvictionSettings settings;
  private final Victims victims;
  private final long startedAtMillis;
  private long lastBytes;
  private long peakBytes;
  private long evictedKeys;
  private long overSinceMillis = NOT_OVER;
  private long earlierOverMillis;

  /** Refuses a limit that the heap cannot hold. */
  public Eviction(Engine engine, EvictionSettings settings) throws ConfigException {
    this.engine = engine;
    this.keyspace = engine.keyspace();
    this.loop = engine.server().loop();
    this.settings = settings;
    this.victims = new Victims(keyspace);
    this.startedAtMillis = loop.nowMillis();
    HeapFit.check(settings.maxBytes());
    settings.maxBytes.onChange(() -> HeapFit.check(settings.maxBytes()));
    configure();
    Stream.of(settings.policy, settings.samples, settings.logFactor, settings.decayMinutes)
        .forEach(setting -> setting.onChange(this::configure));
    engine.gate().limitMemory(() -> enforce() != Outcome.NOTHING_TO_EVICT);
    engine.info().add("Stats", this::describe);
    engine.info().onReset(this::resetStats);
  }

  private void configure() {
    Policy policy = settings.policy.get();
    victims.configure(policy, settings.samples.get());
    keyspace
        .usage()
        .configure(
            policy.order == Policy.Order.FREQUENCY,
            settings.logFactor.get(),
            settings.decayMinutes.get());
  }

  /** Any thread may call this. */
  public void start() {
    loop.execute(this::tick);
  }

  private void tick() {
    boolean behind = false;
    try {
      keyspace.usage().setClock(loop.nowMillis() - startedAtMillis);
      behind = enforce() == Outcome.OUT_OF_TIME;
    } finally {
      loop.after(behind ? 1 : PERIOD_MILLIS, this::tick);
    }
  }

  private Outcome enforce() {
    peakBytes = peakBytes();
    long limit = settings.maxBytes();
    Outcome outcome = Outcome.DONE;
    if (limit > 0 && keyspace.heapBytes() > limit && isResponsible()) {
      if (overSinceMillis == NOT_OVER) {
        overSinceMillis = loop.nowMillis();
      }
      outcome = turn(limit, 0);
    }
    if (outcome == Outcome.DONE && overSinceMillis != NOT_OVER) {
      earlierOverMillis += overMillis();
      overSinceMillis = NOT_OVER;
    }
    lastBytes = keyspace.heapBytes();
    return outcome;
  }

  private boolean isResponsible() {
    return !engine.isLoading() && !(engine.isReplica() && settings.replicaIgnores.get());
  }

  private Outcome turn(long targetBytes, int ownHolds) {
    long start = System.nanoTime();
    long turnNanos = settings.turnNanos();
    while (keyspace.heapBytes() > targetBytes) {
      // An eviction may itself begin a pause, by filling the AOF's queue.
      if (engine.isInCommand() || engine.server().pause().isActiveBeyond(ownHolds)) {
        return Outcome.NOT_NOW;
      }
      if (!victims.evictOne()) {
        return Outcome.NOTHING_TO_EVICT;
      }
      evictedKeys++;
      long spent = System.nanoTime() - start;
      if (spent > turnNanos && (keyspace.heapBytes() <= lastBytes || spent > CATCH_UP_NANOS)) {
        return keyspace.heapBytes() > targetBytes ? Outcome.OUT_OF_TIME : Outcome.DONE;
      }
    }
    return Outcome.DONE;
  }

  /**
   * Evicts about so much for the heap's sake, whatever the limit is. Returns false, and does no
   * more, if nothing can be freed now.
   *
   * @param ownHolds how many of the holds on writes are the caller's
   * @param then runs later, when it is done
   */
  public boolean shed(long bytes, int ownHolds, Runnable then) {
    long target = keyspace.heapBytes() - bytes;
    long before = evictedKeys;
    if (shedTurn(target, ownHolds) == Outcome.NOT_NOW || evictedKeys == before) {
      return false;
    }
    goOnShedding(target, ownHolds, then);
    return true;
  }

  private void goOnShedding(long targetBytes, int ownHolds, Runnable then) {
    loop.after(
        1,
        () -> {
          if (shedTurn(targetBytes, ownHolds) == Outcome.OUT_OF_TIME) {
            goOnShedding(targetBytes, ownHolds, then);
          } else {
            then.run();
          }
        });
  }

  /** A snapshot would hold on to what is evicted. */
  private Outcome shedTurn(long targetBytes, int ownHolds) {
    return isResponsible() && !keyspace.isSnapshotting()
        ? turn(targetBytes, ownHolds)
        : Outcome.NOT_NOW;
  }

  /** The most that the data has taken between two commands. */
  public long peakBytes() {
    return Math.max(peakBytes, keyspace.heapBytes());
  }

  private long overMillis() {
    return overSinceMillis == NOT_OVER ? 0 : loop.nowMillis() - overSinceMillis;
  }

  private void describe(Map<String, Object> fields) {
    fields.put("evicted_keys", evictedKeys);
    fields.put("total_eviction_exceeded_time", earlierOverMillis + overMillis());
    fields.put("current_eviction_exceeded_time", overMillis());
  }

  private void resetStats() {
    peakBytes = 0;
    evictedKeys = 0;
    earlierOverMillis = 0;
    overSinceMillis = NOT_OVER;
  }
}
