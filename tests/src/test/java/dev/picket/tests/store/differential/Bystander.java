package dev.picket.tests.store.differential;

import static dev.picket.tests.store.differential.Twin.require;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/** Compares the keyspace notifications, in order, and the invalidations that commands bring. */
final class Bystander implements AutoCloseable {
  private static final String EVERY_KEY = "(every key)";

  private static final Pattern WEIGHT_KEY = Pattern.compile("(?s)((?:__:|keymiss )[wr]:).*");

  /** Redis does not report a swap, nor a string that grew for a BITFIELD whose steps all failed. */
  private static final Set<String> LEFT_STALE_BY_REDIS = Set.of("SWAPDB", "BITFIELD", "EXEC");

  private record Heard(List<String> events, Set<String> invalidated) {
    boolean invalidatesMoreThan(Heard other) {
      return invalidated.contains(EVERY_KEY)
          || (invalidated.containsAll(other.invalidated) && !invalidated.equals(other.invalidated));
    }
  }

  private final Twin listener;
  private final Twin sweeper;
  private final String testedId;
  private final String oracleId;
  private long events;
  private long invalidations;

  Bystander(Servers servers) {
    sweeper = servers.connect(2);
    sweeper.same("CONFIG", "SET", "notify-keyspace-events", "KEAmn");
    sweeper.same("SELECT", "15");
    listener = servers.connect(2);
    testedId = listener.tested.ask("CLIENT", "ID").text();
    oracleId = listener.oracle.ask("CLIENT", "ID").text();
    listener.same("PSUBSCRIBE", "__key*");
  }

  /** Turns tracking on for a client, and takes its invalidations. */
  void track(Twin client, boolean broadcast) {
    client.tested.send(tracking(testedId, broadcast));
    client.oracle.send(tracking(oracleId, broadcast));
    client.sameReply(List.of("CLIENT"));
  }

  private static List<String> tracking(String id, boolean broadcast) {
    return List.of("CLIENT", "TRACKING", "ON", "REDIRECT", id, "BCAST")
        .subList(0, broadcast ? 6 : 5);
  }

  /** Compares all that has come since the last call. */
  void compareAfter(List<String> command) {
    listener.send(List.of("PING"));
    Heard actual = hear(listener.tested);
    Heard expected = hear(listener.oracle);
    String name = Twin.nameOf(command);
    if (name.equals("SPOP")) {
      // The dialogue has Redis remove the members that the store chose.
      expected.events.replaceAll(event -> event.replace("srem", "spop"));
    }
    require(actual.events.equals(expected.events), command, actual.events, expected.events);
    if (LEFT_STALE_BY_REDIS.contains(name) && actual.invalidatesMoreThan(expected)) {
      // A flush has both forget their readers, and so agree again.
      List<String> flush = List.of("FLUSHDB");
      sweeper.same(flush);
      compareAfter(flush);
    } else {
      require(
          actual.invalidated.equals(expected.invalidated),
          command,
          actual.invalidated,
          expected.invalidated);
    }
    events += actual.events.size();
    invalidations += actual.invalidated.size();
  }

  private static Heard hear(Line line) {
    Heard heard = new Heard(new ArrayList<>(), new TreeSet<>());
    while (true) {
      List<Answer> parts = line.next().items();
      switch (parts.get(0).text()) {
        case "pmessage" -> heard.events.add(event(parts.get(2).text(), parts.get(3).text()));
        case "message" ->
            heard.invalidated.addAll(
                parts.get(2).isNull() ? List.of(EVERY_KEY) : parts.get(2).texts());
        default -> {
          return heard;
        }
      }
    }
  }

  /** SORT looks up the weights of a set's members in the order of its table. */
  private static String event(String channel, String message) {
    String event = channel + " " + message;
    return event.contains("keymiss") ? WEIGHT_KEY.matcher(event).replaceFirst("$1*") : event;
  }

  /** Agreeing on silence would prove nothing. */
  void assertHeardBothKinds() {
    assertThat(events).as("notifications").isPositive();
    assertThat(invalidations).as("invalidations").isPositive();
  }

  @Override
  public void close() {
    listener.close();
    sweeper.close();
  }
}
