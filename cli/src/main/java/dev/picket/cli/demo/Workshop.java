package dev.picket.cli.demo;

import dev.picket.resp.process.Executable;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/** The demo's folder, ports and processes, none of which outlives the demo however that ends. */
final class Workshop implements AutoCloseable {
  /** Below the ports that the kernel gives to outgoing connections, so that they stay free. */
  private static final int LOWEST_PORT = 27_000;

  private static final int HIGHEST_PORT = 32_000;

  /** Cleans up when its input ends, which even kill -9 of the demo brings about. */
  private static final String JANITOR =
      """
      trap '' INT HUP TERM
      while read -r pid; do pids="$pids $pid"; done
      for pid in $pids; do
        grep -qsF -e "$1" "/proc/$pid/cmdline" && kill -9 "$pid"
      done
      rm -rf "$1" || { sleep 1; rm -rf "$1"; }
      """;

  private final Path dir = Files.createTempDirectory("picket-demo-").toAbsolutePath();
  private final Process janitor =
      new ProcessBuilder("sh", "-c", JANITOR, "picket-demo", dir.toString())
          .redirectOutput(Redirect.DISCARD)
          .redirectError(Redirect.DISCARD)
          .start();
  private final List<Process> processes = new ArrayList<>();
  private int lastPort =
      ThreadLocalRandom.current().nextInt(LOWEST_PORT / 100, HIGHEST_PORT / 100) * 100;
  private volatile boolean closed;

  Workshop() throws IOException {
    Runtime.getRuntime().addShutdownHook(new Thread(this::close));
  }

  Path dir() {
    return dir;
  }

  int freePort() throws IOException {
    while (true) {
      try (ServerSocket probe = new ServerSocket(++lastPort, 1, InetAddress.getLoopbackAddress())) {
        return probe.getLocalPort();
      } catch (IOException taken) {
        if (lastPort > HIGHEST_PORT + 100) {
          throw new IOException("no loopback port is free: " + taken.getMessage(), taken);
        }
      }
    }
  }

  /** Runs Picket the way this process was run. */
  synchronized Process start(List<String> arguments, Path log) throws IOException {
    if (closed) {
      throw new IOException("it was interrupted");
    }
    List<String> command = new ArrayList<>(launcher());
    command.addAll(arguments);
    Process process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(Redirect.appendTo(log.toFile()))
            .start();
    processes.removeIf(earlier -> !earlier.isAlive());
    processes.add(process);
    janitor.getOutputStream().write((process.pid() + "\n").getBytes(StandardCharsets.UTF_8));
    janitor.getOutputStream().flush();
    return process;
  }

  private static List<String> launcher() {
    return Path.of(Executable.path()).isAbsolute()
        ? List.of(Executable.path())
        : List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-jar",
            System.getProperty("java.class.path"));
  }

  boolean isClosed() {
    return closed;
  }

  @Override
  public synchronized void close() {
    closed = true;
    processes.forEach(Process::destroyForcibly);
    processes.forEach(process -> process.onExit().join());
    try {
      janitor.getOutputStream().close();
    } catch (IOException e) {
      System.err.println("picket: cannot remove " + dir + ": " + e.getMessage());
    }
    janitor.onExit().join();
  }
}
