package dev.picket.tests.store.observe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.protocol.Wire;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Named clients take turns at one server, and all that each of them is sent is written down. */
final class Play implements AutoCloseable {
  private static final List<String> PONGS = List.of("$sync", "*[$pong, $sync]");

  private final Node server;
  private final Map<String, Wire> clients = new TreeMap<>();
  private final Map<String, String> ids = new TreeMap<>();
  private final List<String> transcript = new ArrayList<>();

  Play(Node server) {
    this.server = server;
  }

  /** Returns the transcript, on which both must agree. */
  static String sameOnBoth(Node tested, Node oracle, String turns) {
    try (Play actual = new Play(tested);
        Play expected = new Play(oracle)) {
      String transcript = expected.run(turns);
      assertThat(actual.run(turns)).isEqualTo(transcript);
      return transcript;
    }
  }

  /**
   * Each line is a client's name, a colon, and commands with semicolons between them. {@code #name}
   * is a client's id. Returns the transcript of these lines, without ids, addresses and times.
   */
  String run(String turns) {
    transcript.clear();
    turns.lines().forEach(turn -> Io.run(() -> take(turn)));
    return String.join("\n", transcript);
  }

  private void take(String turn) throws IOException {
    String[] parts = turn.split(": ", 2);
    if (!clients.containsKey(parts[0])) {
      clients.put(parts[0], new Wire(server));
      ids.put(parts[0], clients.get(parts[0]).ask("CLIENT ID").substring(1));
    }
    String commands = parts[1].replace("; ", "\r\n");
    for (Map.Entry<String, String> id : ids.entrySet()) {
      commands = commands.replace("#" + id.getKey(), id.getValue());
    }
    transcript.add(turn);
    clients.get(parts[0]).send(commands + "\r\n");
    catchUp(parts[0]);
    for (String name : List.copyOf(clients.keySet())) {
      catchUp(name);
    }
  }

  private void catchUp(String name) throws IOException {
    Wire client = clients.get(name);
    for (String got = client.ask("PING sync"); !PONGS.contains(got); got = client.next()) {
      assertThat(got).isNotEqualTo("closed");
      if (!got.contains("\"sync\"")) {
        transcript.add("  " + name + " gets " + plain(got));
      }
    }
  }

  private static String plain(String reply) {
    return reply
        .replaceAll("127\\.0\\.0\\.\\d+:\\d+", "address")
        .replaceFirst("^\\+\\d{10}\\.\\d{6} ", "+time ")
        .replaceAll("\\*\\[:\\d+, :\\d{10}, :\\d+, ", "*[id, time, duration, ")
        .replaceAll("(\\$id|\\$redirect|redir-broken), :[1-9]\\d*", "$1, id");
  }

  /** Has a client leave, and waits until the server knows. */
  void leave(String name) {
    clients.remove(name).close();
    Wait.until(
        name + " has left", () -> server.call("CLIENT", "LIST", "ID", ids.get(name)).equals(""));
  }

  @Override
  public void close() {
    List.copyOf(clients.keySet()).forEach(this::leave);
  }
}
