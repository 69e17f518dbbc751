package dev.picket.resp.log;

/** The process's log. Safe to call from any thread, and never blocks. */
public interface Log {
  void write(Level level, String text);
}
