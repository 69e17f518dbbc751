package dev.picket.sentinel.hook;

import java.util.List;

/** Starts programs for the {@link ScriptQueue}. */
public interface ScriptRunner {
  /** Starts a program. The listener is called on the event loop, never from inside this call. */
  void start(List<String> argv, Listener listener);

  /** Hears how one run goes. */
  interface Listener {
    /** Not called if the program cannot be started. */
    void started(long pid, Runnable kill);

    /** Exactly one of the two is not 0, unless the run succeeded. */
    void ended(int exitCode, int signal);
  }
}
