package dev.picket.store.admin;

import dev.picket.resp.text.Text;
import dev.picket.store.engine.Engine;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** INFO's Memory section. The heap in use includes garbage that is not collected yet. */
public final class MemoryInfo {
  private static final String UNITS = "BKMGTP";

  private final HeapGuard heap;
  private long peak;

  public MemoryInfo(Engine engine, HeapGuard heap) {
    this.heap = heap;
    engine.info().add("Memory", this::describe);
    engine.info().onReset(() -> peak = 0);
  }

  private void describe(Map<String, Object> fields) {
    long used = HeapGuard.usedBytes();
    long resident = kernelBytes("/proc/self/status", "VmRSS:");
    peak = Math.max(peak, used);
    put(fields, "used_memory", used);
    put(fields, "used_memory_rss", resident);
    put(fields, "used_memory_peak", peak);
    fields.put("used_memory_peak_perc", ratio(100 * used, peak) + "%");
    put(fields, "total_system_memory", kernelBytes("/proc/meminfo", "MemTotal:"));
    put(fields, "used_memory_lua", 0);
    put(fields, "maxmemory", 0);
    fields.put("maxmemory_policy", "noeviction");
    fields.put("mem_fragmentation_ratio", ratio(resident, used));
    fields.put("mem_fragmentation_bytes", resident - used);
    fields.put("mem_allocator", "jvm");
    put(fields, "heap_max", Runtime.getRuntime().maxMemory());
    fields.put("heap_full", heap.isFull() ? 1 : 0);
  }

  private static void put(Map<String, Object> fields, String name, long bytes) {
    fields.put(name, bytes);
    int unit = Math.min((63 - Long.numberOfLeadingZeros(bytes | 1)) / 10, UNITS.length() - 1);
    fields.put(
        name + "_human",
        (unit == 0 ? Long.toString(bytes) : ratio(bytes, 1L << (10 * unit))) + UNITS.charAt(unit));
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
