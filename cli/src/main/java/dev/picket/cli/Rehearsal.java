package dev.picket.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.picket.sentinel.Launch;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * Runs a sentinel for a moment, so that the launcher can archive the classes that it loads. It
 * listens on loopback behind a password, and the only master that it watches is itself.
 */
public final class Rehearsal {
  private static final int ATTEMPTS = 400;
  private static final int PAUSE_MILLIS = 50;
  private static final int REPLY_TIMEOUT_MILLIS = 10_000;
  private static final String HOST = InetAddress.getLoopbackAddress().getHostAddress();

  private final String password = UUID.randomUUID().toString();
  private final int port;

  private Rehearsal() throws IOException {
    try (ServerSocket probe = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = probe.getLocalPort();
    }
  }

  public static void main(String[] args) throws IOException {
    Path dir = Files.createTempDirectory("picket-rehearsal");
    Runtime.getRuntime().addShutdownHook(new Thread(() -> delete(dir)));
    Rehearsal rehearsal = new Rehearsal();
    Path file = Files.write(dir.resolve("sentinel.conf"), rehearsal.config());
    new Thread(rehearsal::playClient).start();
    System.exit(Launch.run(List.of(file.toString(), "--dir", dir.toString())));
  }

  private List<String> config() {
    return List.of(
        "bind " + HOST,
        "port " + port,
        "requirepass " + password,
        "sentinel monitor self " + HOST + " " + port + " 2",
        "sentinel auth-pass self " + password,
        "sentinel down-after-milliseconds self 1000");
  }

  private void playClient() {
    try {
      for (int i = 0; i < ATTEMPTS && !isLeading(); i++) {
        Thread.sleep(PAUSE_MILLIS);
      }
      ask(
          "HELLO 3\r\nSENTINEL MASTERS\r\nSENTINEL SET self quorum 2\r\nPSUBSCRIBE *",
          "psubscribe");
      ask("SHUTDOWN", "no reply comes");
    } catch (IOException | InterruptedException e) {
      System.err.println("The rehearsal failed: " + e);
      System.exit(1);
    }
  }

  private boolean isLeading() {
    try {
      return ask("SENTINEL GET-MASTER-ADDR-BY-NAME self\r\nINFO", "raft_role:").endsWith("leader");
    } catch (IOException notListeningYet) {
      return false;
    }
  }

  /** Returns the first line of the replies that starts as given, or "" if the connection ends. */
  private String ask(String commands, String awaited) throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      socket.setSoTimeout(REPLY_TIMEOUT_MILLIS);
      socket
          .getOutputStream()
          .write(("AUTH " + password + "\r\n" + commands + "\r\n").getBytes(UTF_8));
      BufferedReader in = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
      for (String line = in.readLine(); line != null; line = in.readLine()) {
        if (line.startsWith(awaited)) {
          return line;
        }
      }
      return "";
    }
  }

  private static void delete(Path dir) {
    try (Stream<Path> files = Files.walk(dir)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
