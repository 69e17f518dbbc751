package dev.picket.resp.process;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.ProcessBuilder.Redirect;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Moves the process into the background. A JVM cannot fork, so it starts a copy of itself and
 * relays the copy's standard error until that is ready or has failed.
 */
public final class Daemon {
  private static final String COPY_PROPERTY = "picket.daemon";
  private static final int READY = 0;

  private Daemon() {}

  /** Whether this process is the background copy. */
  public static boolean isCopy() {
    return Boolean.getBoolean(COPY_PROPERTY);
  }

  /** Whether this process should make way for a copy. An init system wants it to stay. */
  public static boolean isDue(boolean daemonize, Supervision supervision) {
    return daemonize && supervision == Supervision.NO && !isCopy();
  }

  /** Starts the copy with the same arguments and input, and returns the code to exit with. */
  public static int startCopy(List<String> arguments, byte[] input)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    command.add("-D" + COPY_PROPERTY + "=true");
    command.addAll(List.of("-jar", System.getProperty("java.class.path")));
    command.addAll(arguments);
    Process copy = new ProcessBuilder(command).redirectOutput(Redirect.DISCARD).start();
    try (OutputStream stdin = copy.getOutputStream()) {
      stdin.write(input);
    }
    InputStream errors = copy.getErrorStream();
    for (int next = errors.read(); next >= 0; next = errors.read()) {
      if (next == READY) {
        return 0;
      }
      System.err.write(next);
    }
    System.err.flush();
    return copy.waitFor();
  }

  /** In the copy: lets the first process exit, and cuts all ties to it. */
  public static void detach() throws IOException {
    Libc.detach(
        () -> {
          System.err.write(READY);
          System.err.flush();
        });
  }
}
