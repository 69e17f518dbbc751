package dev.picket.store.engine;

/** Follows every command and every change. It is on the hot path, and changes no data. */
public interface Onlooker {
  /** A command is about to run, on its own or within a transaction or a script. */
  default void starting(Request request) {}

  /** The command has ended, failed or begun to wait. */
  default void finished(Request request, long nanos) {}

  /** The running command has set, changed or removed the key. */
  default void changed(byte[] key) {}

  /** The key has expired or been evicted. */
  default void dropped(byte[] key) {}

  /** A database has been emptied, or given other keys. */
  default void replaced() {}
}
