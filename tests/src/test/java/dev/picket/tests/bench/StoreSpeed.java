package dev.picket.tests.bench;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** How many commands a data server runs, and how long the slow ones take. */
final class StoreSpeed {
  static final List<Measure> ALL =
      List.of(
          new Measure("new-store", 5, StoreSpeed::newStore),
          new Measure("commands", 3, StoreSpeed::commands),
          new Measure("acknowledged", 3, StoreSpeed::acknowledged));

  private static final List<String> COMMANDS =
      List.of("SET", "GET", "INCR", "LPUSH", "HSET", "ZADD");
  private static final String MILLION_KEYS = "-r 1000000 ";

  private StoreSpeed() {}

  private static void newStore(Trial trial) {
    Server server = trial.server();
    server.start();
    Map<String, Load> loads = Load.defaultSetOn(trial, server);
    for (String test : List.of("PING_INLINE", "SET", "GET")) {
      trial.note(
          "Store, just started: " + test,
          Unit.THOUSANDS_A_SECOND,
          loads.get(test).thousandsASecond());
    }
  }

  private static void commands(Trial trial) {
    Server server = trial.server();
    server.start();
    note(
        trial,
        "first SETs `-P 16`",
        Load.on(trial, server, MILLION_KEYS + "-t set -n 1000000 -P 16"));
    for (String command : COMMANDS) {
      String test = MILLION_KEYS + "-t " + command.toLowerCase(Locale.ROOT);
      // Not counted: it creates 95% of the keys, and lets a JVM compile the command.
      Load.on(trial, server, test + " -n 3000000 -P 16");
      note(trial, command, Load.on(trial, server, test + " -n 120000"));
      note(trial, command + " `-P 16`", Load.on(trial, server, test + " -n 1000000 -P 16"));
    }
    String manyConnections = MILLION_KEYS + "-t get -n 150000 -c 5000";
    note(trial, "GET on 5,000 connections", Load.on(trial, server, manyConnections));
  }

  private static void note(Trial trial, String row, Load load) {
    trial.note("Store: " + row, Unit.THOUSANDS_A_SECOND, load.thousandsASecond());
    trial.note("Store: " + row + ", p99", Unit.MILLIS, load.p99Millis());
  }

  private static void acknowledged(Trial trial) {
    Group group = trial.fleet().group("m", trial.side().server, trial.side().server).start();
    String sets = MILLION_KEYS + "-t set -n 1500000 -P 16";
    Load.on(trial, group.master(), sets + " -n 3000000");
    trial.note(
        "Store: SET `-P 16` with a replica",
        Unit.THOUSANDS_A_SECOND,
        Load.on(trial, group.master(), sets).thousandsASecond());
    if (trial.isPicket()) {
      group.master().call("CONFIG", "SET", "min-replicas-to-ack", 1);
      trial.note(
          "Store: the same with `min-replicas-to-ack 1`",
          Unit.THOUSANDS_A_SECOND,
          Load.on(trial, group.master(), sets).thousandsASecond());
    }
  }
}
