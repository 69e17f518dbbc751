package dev.picket.store.admin;

import dev.picket.resp.text.Text;
import dev.picket.store.engine.Engine;
import dev.picket.store.eviction.Eviction;
import dev.picket.store.eviction.EvictionSettings;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Keyspace;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** INFO's Memory section. {@code used_memory} is the figure that {@code maxmemory} limits. */
public final class MemoryInfo {
  private static final String UNITS = "BKMGTP";

  private final Keyspace keyspace;
  private final HeapGuard heap;
  private final Eviction eviction;
  private final EvictionSettings settings;

  public MemoryInfo(Engine engine, HeapGuard heap, Eviction eviction, EvictionSettings settings) {
    this.keyspace = engine.keyspace();
    this.heap = heap;
    this.eviction = eviction;
    this.settings = settings;
    engine.info().add("Memory", this::describe);
  }

  long peakBytes() {
    return eviction.peakBytes();
  }

  long overheadBytes() {
    return keyspace.databases().stream().mapToLong(Database::overheadBytes).sum();
  }

  /** What MEMORY DOCTOR says. */
  String diagnosis() {
    long used = keyspace.heapBytes();
    long heapBytes = Runtime.getRuntime().maxMemory();
    String advice = "Memory is not short.";
    if (heap.isFull()) {
      advice =
          "The heap is full, so writes are refused. Delete keys, or restart with a larger heap.";
    } else if (settings.maxBytes() > 0 && used > settings.maxBytes()) {
      advice = "That is over maxmemory. Raise it, delete keys, or check maxmemory-policy.";
    } else if (used > heapBytes / 2) {
      advice = "Heavy writing or a snapshot may fill the heap. Restart with a larger one.";
    }
    return "The data takes "
        + human(used)
        + " of a heap of "
        + human(heapBytes)
        + ". "
        + advice
        + "\n";
  }

  private void describe(Map<String, Object> fields) {
    long used = keyspace.heapBytes();
    long overhead = overheadBytes();
    long heapUsed = HeapGuard.usedBytes();
    long resident = kernelBytes("/proc/self/status", "VmRSS:");
    put(fields, "used_memory", used);
    put(fields, "used_memory_rss", resident);
    put(fields, "used_memory_peak", peakBytes());
    fields.put("used_memory_peak_perc", ratio(100 * used, peakBytes()) + "%");
    fields.put("used_memory_overhead", overhead);
    fields.put("used_memory_dataset", used - overhead);
    fields.put("used_memory_dataset_perc", ratio(100 * (used - overhead), used) + "%");
    put(fields, "total_system_memory", kernelBytes("/proc/meminfo", "MemTotal:"));
    put(fields, "used_memory_lua", 0);
    put(fields, "maxmemory", settings.maxBytes());
    fields.put("maxmemory_policy", settings.policyName());
    fields.put("mem_fragmentation_ratio", ratio(resident, heapUsed));
    fields.put("mem_fragmentation_bytes", resident - heapUsed);
    fields.put("mem_allocator", "jvm");
    put(fields, "heap_used", heapUsed);
    put(fields, "heap_max", Runtime.getRuntime().maxMemory());
    fields.put("heap_full", heap.isFull() ? 1 : 0);
  }

  private static void put(Map<String, Object> fields, String name, long bytes) {
    fields.put(name, bytes);
    fields.put(name + "_human", human(bytes));
  }

  private static String human(long bytes) {
    int unit = Math.min((63 - Long.numberOfLeadingZeros(bytes | 1)) / 10, UNITS.length() - 1);
    return (unit == 0 ? Long.toString(bytes) : ratio(bytes, 1L << (10 * unit)))
        + UNITS.charAt(unit);
  }

  private static String ratio(long dividend, long divisor) {
    return BigDecimal.valueOf(dividend)
        .divide(BigDecimal.valueOf(divisor), 2, RoundingMode.HALF_UP)
        .toPlainString();
  }

  /** The kernel makes these files up from memory, so reading one waits for no disk. */
  private static long kernelBytes(String file, String label) {
    try {
      for (String line : Files.readAllLines(Path.of(file))) {
        if (line.startsWith(label)) {
          return 1024 * Text.parseLong(line.split("\\s+", -1)[1]).orElse(0);
        }
      }
      return 0;
    } catch (IOException notLinux) {
      return 0;
    }
  }
}
