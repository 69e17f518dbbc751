package dev.picket.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.cli.terminal.Terminal;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Exit codes in states that a real fleet is in only for a moment, from a scripted sentinel. */
class VerdictsTest {
  private static final String MASTER =
      """
      {"name": "m", "address": "10.0.0.1:1", "state": "up", "health": "ok", "config_epoch": 3,
       "replicas": [], "sentinels": []}
      """;

  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();
  private String status = status("", MASTER);
  private List<String> historyAfterTheRequest = List.of();
  private boolean requested;

  @Test
  void aSwitchoverDoesNotTakeAnOldFailoverForItsOwn() throws Exception {
    historyAfterTheRequest =
        List.of(
            entry(4, "aborted", "switchover", "10.0.0.2:1"),
            entry(3, "promoted", "master-down", "10.0.0.1:1"));
    assertThat(run("switchover m --yes")).isOne();
    assertThat(out.toString()).contains("given up");
  }

  @ParameterizedTest
  @CsvSource({
    "master-down, 10.0.0.3:1, 1",
    "master-down, 10.0.0.2:1, 0",
    "switchover, two.example:1, 0"
  })
  void aSwitchoverSucceedsOnlyIfItsTargetIsTheMaster(String cause, String promoted, int exitCode)
      throws Exception {
    historyAfterTheRequest = List.of(entry(5, "promoted", cause, promoted));
    assertThat(run("switchover m --yes --to 10.0.0.2:1")).as(err::toString).isEqualTo(exitCode);
    assertThat(out.toString()).contains(promoted + " replaced");
  }

  @Test
  void allIsNotWellWithASentinelThatIsNotReady() throws Exception {
    assertThat(run("status --json")).isZero();
    status = status("\"This sentinel has lost the majority.\"", MASTER);
    assertThat(run("status --json")).isEqualTo(4);
    status = status("", "");
    assertThat(run("status --json")).as("scripts wait for this before MONITOR").isZero();
  }

  private static String status(String notReady, String masters) {
    return "{\"not_ready\": [%s], \"faults\": [], \"masters\": [%s]}".formatted(notReady, masters);
  }

  private static String entry(int epoch, String outcome, String cause, String newMaster) {
    return """
        {"id": "%1$d-a", "epoch": %1$d, "outcome": "%2$s", "cause": "%3$s", "new_master": "%4$s",
         "old_master": "10.0.0.1:1", "driver": "", "started_at": "2026-01-01T00:00:00Z",
         "loss": "none", "loss_text": "", "note": "", "replicas": []}
        """
        .formatted(epoch, outcome, cause, newMaster);
  }

  private int run(String line) throws Exception {
    try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      new Thread(() -> serve(server)).start();
      return Commands.run(
          List.of((line + " -p " + server.getLocalPort()).split(" ", -1)),
          new Terminal(
              new BufferedReader(new StringReader("")),
              new PrintWriter(out, true),
              new PrintWriter(err, true),
              false,
              Map.of()));
    }
  }

  private void serve(ServerSocket server) {
    while (!server.isClosed()) {
      try (Socket client = server.accept()) {
        var in = new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8));
        for (String header = in.readLine(); header != null; header = in.readLine()) {
          List<String> words = new ArrayList<>();
          for (int left = Integer.parseInt(header.substring(1)); left > 0; left--) {
            in.readLine();
            words.add(in.readLine());
          }
          client.getOutputStream().write(reply(words.get(1)).getBytes(UTF_8));
        }
      } catch (IOException closed) {
        // The command has ended.
      }
    }
  }

  private String reply(String subcommand) {
    requested |= subcommand.equals("FAILOVER");
    return switch (subcommand) {
      case "STATUS" -> bulk(status);
      case "HISTORY" -> bulk(requested ? historyAfterTheRequest.toString() : "[]");
      case "MASTER" -> "*0\r\n";
      default -> "+OK\r\n";
    };
  }

  private static String bulk(String text) {
    return "$" + text.length() + "\r\n" + text + "\r\n";
  }
}
