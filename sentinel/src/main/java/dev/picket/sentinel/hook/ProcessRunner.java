package dev.picket.sentinel.hook;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;

/** Runs scripts as child processes, with no shell and no search of the PATH. */
public final class ProcessRunner implements ScriptRunner {
  private static final int CANNOT_EXECUTE = 2;

  /** The JDK reports death by a signal as a shell does: as this number plus the signal's. */
  private static final int SIGNAL_BASE = 128;

  private static final int LAST_SIGNAL = 64;

  private final Path dir;
  private final Executor loop;

  public ProcessRunner(Path dir, Executor loop) {
    this.dir = dir;
    this.loop = loop;
  }

  @Override
  public void start(List<String> argv, Listener listener) {
    Thread thread = new Thread(() -> run(argv, listener), "picket-script");
    thread.setDaemon(true);
    thread.start();
  }

  private void run(List<String> argv, Listener listener) {
    int status = exitStatus(argv, listener);
    boolean signalled = status > SIGNAL_BASE && status <= SIGNAL_BASE + LAST_SIGNAL;
    loop.execute(
        () -> listener.ended(signalled ? 0 : status, signalled ? status - SIGNAL_BASE : 0));
  }

  private int exitStatus(List<String> argv, Listener listener) {
    try {
      List<String> command = new ArrayList<>(argv);
      command.set(0, dir.resolve(argv.get(0)).toString());
      Process process =
          new ProcessBuilder(command)
              .directory(dir.toFile())
              .redirectInput(Redirect.INHERIT)
              .redirectOutput(Redirect.INHERIT)
              .redirectError(Redirect.INHERIT)
              .start();
      loop.execute(() -> listener.started(process.pid(), process::destroyForcibly));
      return process.waitFor();
    } catch (IOException | InvalidPathException e) {
      return CANNOT_EXECUTE;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return CANNOT_EXECUTE;
    }
  }
}
