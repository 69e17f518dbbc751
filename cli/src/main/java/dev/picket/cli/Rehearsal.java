package dev.picket.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.picket.sentinel.Launch;
import dev.picket.sentinel.warmup.WarmUp;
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
 * Runs two sentinels for a moment, so that the launcher can archive the classes that a Raft leader
 * and a follower load. They listen on loopback behind a password, and watch only the first of them.
 */
public final class Rehearsal {
  private static final int ATTEMPTS = 400;
  private static final int PAUSE_MILLIS = 50;
  private static final int REPLY_TIMEOUT_MILLIS = 10_000;
  private static final String HOST = InetAddress.getLoopbackAddress().getHostAddress();

  private static final String PASSWORD = UUID.randomUUID().toString();

  private final int port;
  private final String id;

  private Rehearsal(ServerSocket reservation, String idDigit) {
    port = reservation.getLocalPort();
    id = idDigit.repeat(40);
  }

  public static void main(String[] args) throws IOException {
    Path dir = Files.createTempDirectory("picket-rehearsal");
    Runtime.getRuntime().addShutdownHook(new Thread(() -> delete(dir)));
    Rehearsal first;
    Rehearsal second;
    try (ServerSocket one = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        ServerSocket other = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      first = new Rehearsal(one, "1");
      second = new Rehearsal(other, "2");
    }
    WarmUp.run();
    List<String> firstArguments = first.prepare(dir, first, second);
    List<String> secondArguments = second.prepare(dir, first, first);
    new Thread(() -> Launch.run(secondArguments)).start();
    new Thread(first::playClient).start();
    System.exit(Launch.run(firstArguments));
  }

  private List<String> prepare(Path dir, Rehearsal master, Rehearsal peer) throws IOException {
    List<String> config =
        List.of(
            "bind " + HOST,
            "port " + port,
            "requirepass " + PASSWORD,
            "sentinel myid " + id,
            "sentinel monitor self " + HOST + " " + master.port + " 2",
            "sentinel known-sentinel self " + HOST + " " + peer.port + " " + peer.id,
            "sentinel auth-pass self " + PASSWORD,
            "sentinel down-after-milliseconds self 1000");
    Path file = Files.write(dir.resolve(port + ".conf"), config);
    return List.of(file.toString(), "--dir", dir.toString());
  }

  private void playClient() {
    try {
      for (int i = 0; i < ATTEMPTS && !hasPeer(); i++) {
        Thread.sleep(PAUSE_MILLIS);
      }
      ask("SENTINEL IS-MASTER-DOWN-BY-ADDR " + HOST + " " + port + " 1 " + id, "*3");
      ask(
          "HELLO 3\r\nSENTINEL MASTERS\r\nSENTINEL SET self quorum 2\r\nPSUBSCRIBE *",
          "psubscribe");
      ask("SHUTDOWN", "no reply comes");
    } catch (IOException | InterruptedException e) {
      System.err.println("The rehearsal failed: " + e);
      System.exit(1);
    }
  }

  private boolean hasPeer() {
    try {
      return ask("SENTINEL GET-MASTER-ADDR-BY-NAME self\r\nINFO", "raft_members:").endsWith(":2");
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
          .write(("AUTH " + PASSWORD + "\r\n" + commands + "\r\n").getBytes(UTF_8));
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
