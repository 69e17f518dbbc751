package dev.picket.sentinel.hook;

import dev.picket.resp.link.Loop;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import java.util.HashMap;
import java.util.Map;

/** Logs a script's first failure, and only counts the others of the next minute. */
final class Complaints {
  private static final long QUIET_MILLIS = 60_000;

  private final Loop loop;
  private final Log log;
  private final Map<String, Integer> withheldByScript = new HashMap<>();

  Complaints(Loop loop, Log log) {
    this.loop = loop;
    this.log = log;
  }

  void write(String script, String text) {
    if (withheldByScript.computeIfPresent(script, (unused, count) -> count + 1) == null) {
      withheldByScript.put(script, 0);
      log.write(Level.WARNING, text);
      loop.after(QUIET_MILLIS, () -> summarize(script));
    }
  }

  private void summarize(String script) {
    Integer withheld = withheldByScript.remove(script);
    if (withheld != null && withheld > 0) {
      write(script, "Further failures of " + script + " in the last minute: " + withheld);
    }
  }
}
