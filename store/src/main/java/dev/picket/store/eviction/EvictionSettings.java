package dev.picket.store.eviction;

import dev.picket.resp.text.Text;
import dev.picket.store.config.Setting;
import dev.picket.store.config.Settings;

/** The memory limit, and how it is kept. */
public final class EvictionSettings {
  private static final int MAX = Integer.MAX_VALUE;
  private static final int DEFAULT_TENACITY = 10;
  private static final int MAX_TENACITY = 100;
  private static final long NANOS_PER_TENACITY = 50_000;

  final Setting<Long> maxBytes;
  final Setting<Policy> policy;
  final Setting<Integer> samples;
  final Setting<Integer> logFactor;
  final Setting<Integer> decayMinutes;
  final Setting<Boolean> replicaIgnores;
  private final Setting<Integer> tenacity;

  public EvictionSettings(Settings all) {
    maxBytes = all.bytes("maxmemory", 0);
    policy = all.choice("maxmemory-policy", Policy.NOEVICTION);
    samples = all.integer("maxmemory-samples", 5, 1, MAX);
    tenacity = all.integer("maxmemory-eviction-tenacity", DEFAULT_TENACITY, 0, MAX_TENACITY);
    logFactor = all.integer("lfu-log-factor", 10, 0, MAX);
    decayMinutes = all.integer("lfu-decay-time", 1, 0, MAX);
    replicaIgnores = all.yesNo("replica-ignore-maxmemory", true).alias("slave-ignore-maxmemory");
  }

  /** 0 for no limit. */
  public long maxBytes() {
    return maxBytes.get();
  }

  public String policyName() {
    return Text.lower(policy.get().name()).replace('_', '-');
  }

  /** Half a millisecond by default. Each step above that adds 15%, and the last has no end. */
  long turnNanos() {
    int steps = tenacity.get();
    if (steps <= DEFAULT_TENACITY) {
      return steps * NANOS_PER_TENACITY;
    }
    return steps == MAX_TENACITY
        ? Long.MAX_VALUE
        : (long) (DEFAULT_TENACITY * NANOS_PER_TENACITY * Math.pow(1.15, steps - DEFAULT_TENACITY));
  }
}
