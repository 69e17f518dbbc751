package dev.picket.store.engine;

import dev.picket.resp.server.Command;
import java.util.IdentityHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The counters behind INFO commandstats and errorstats. */
public final class CommandStats {
  private static final int MAX_ERROR_CODES = 128;

  private static final class Counts {
    long calls;
    long nanos;
    long rejected;
    long failed;
  }

  private final IdentityHashMap<Command, Counts> byCommand = new IdentityHashMap<>();
  private final Map<String, Long> byErrorCode = new TreeMap<>();

  CommandStats() {}

  void ran(Command command, long nanos) {
    Counts counts = of(command);
    counts.calls++;
    counts.nanos += nanos;
  }

  void failed(Command command, String error) {
    of(command).failed++;
    countError(error);
  }

  public void rejected(@Nullable Command command, String error) {
    if (command != null) {
      of(command).rejected++;
    }
    countError(error);
  }

  private Counts of(Command command) {
    Counts counts = byCommand.get(command);
    if (counts == null) {
      counts = new Counts();
      byCommand.put(command, counts);
    }
    return counts;
  }

  private void countError(String error) {
    String code = error.split(" ", 2)[0];
    if (byErrorCode.size() < MAX_ERROR_CODES || byErrorCode.containsKey(code)) {
      byErrorCode.merge(code, 1L, Long::sum);
    }
  }

  public void reset() {
    byCommand.clear();
    byErrorCode.clear();
  }

  void describeCommands(Map<String, Object> fields) {
    Map<String, Object> sorted = new TreeMap<>();
    byCommand.forEach(
        (command, counts) ->
            sorted.put(
                "cmdstat_" + command.fullName(),
                String.format(
                    Locale.ROOT,
                    "calls=%d,usec=%d,usec_per_call=%.2f,rejected_calls=%d,failed_calls=%d",
                    counts.calls,
                    counts.nanos / 1000,
                    counts.nanos / 1000.0 / Math.max(1, counts.calls),
                    counts.rejected,
                    counts.failed)));
    fields.putAll(sorted);
  }

  void describeErrors(Map<String, Object> fields) {
    byErrorCode.forEach((code, count) -> fields.put("errorstat_" + code, "count=" + count));
  }
}
