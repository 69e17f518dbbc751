package dev.picket.tests.store.differential;

import dev.picket.tests.fixture.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** One client twice: of the server under test, and of the redis-server that it must agree with. */
final class Twin implements AutoCloseable {
  final Line tested;
  final Line oracle;

  /** The commands of the open transaction, or null. */
  private List<List<String>> queued;

  Twin(Server tested, Server oracle, int protocol) {
    this.tested = new Line(tested, protocol);
    this.oracle = new Line(oracle, protocol);
  }

  static String nameOf(List<String> command) {
    return command.get(0).toUpperCase(Locale.ROOT);
  }

  boolean inTransaction() {
    return queued != null;
  }

  Answer same(String... command) {
    return same(List.of(command));
  }

  /** Sends a command to both, and returns the reply if they agree on it. */
  Answer same(List<String> command) {
    send(command);
    return sameReply(command);
  }

  void send(List<String> command) {
    tested.send(command);
    oracle.send(command);
  }

  Answer sameReply(List<String> command) {
    Answer actual = tested.next();
    Answer expected = oracle.next();
    String name = nameOf(command);
    boolean agree = Latitude.allows(command, actual, expected);
    if (name.equals("EXEC") && queued != null) {
      agree |= agreeOnEach(actual, expected);
      queued = null;
    } else if (expected.toString().equals("+QUEUED")) {
      queued.add(command);
    } else if (!expected.isError() && (name.equals("MULTI") || name.equals("DISCARD"))) {
      queued = name.equals("MULTI") ? new ArrayList<>() : null;
    }
    require(agree, command, actual, expected);
    return expected;
  }

  private boolean agreeOnEach(Answer actual, Answer expected) {
    if (expected.items().isEmpty() || actual.items().size() != expected.items().size()) {
      return false;
    }
    for (int i = 0; i < queued.size(); i++) {
      Answer own = actual.items().get(i);
      Answer theirs = expected.items().get(i);
      require(Latitude.allows(queued.get(i), own, theirs), queued.get(i), own, theirs);
    }
    return actual.type().equals(expected.type());
  }

  static void require(boolean holds, List<String> command, Object actual, Object expected) {
    if (!holds) {
      throw new Disagreement(command, actual, expected);
    }
  }

  /** Compares every key of every database. It leaves the last database selected. */
  void compareData() {
    for (int database = 0; database < 16; database++) {
      same("SELECT", String.valueOf(database));
      for (String key : same("KEYS", "*").texts()) {
        same("PEXPIRETIME", key);
        switch (same("TYPE", key).text()) {
          case "hash" -> same("HGETALL", key);
          case "list" -> same("LRANGE", key, "0", "-1");
          case "set" -> same("SMEMBERS", key);
          case "zset" -> same("ZRANGE", key, "0", "-1", "WITHSCORES");
          default -> same("GET", key);
        }
      }
    }
  }

  @Override
  public void close() {
    tested.close();
    oracle.close();
  }
}
