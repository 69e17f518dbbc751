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
          Measure.sideBySide("commands", 3, StoreSpeed::commands),
          new Measure("acknowledged", 3, StoreSpeed::acknowledged));

  private static final List<String> COMMANDS =
      List.of("SET", "GET", "INCR", "LPUSH", "HSET", "ZADD");
  private static final String MILLION_KEYS = "-r 1000000 ";

  private StoreSpeed() {}

  private static void newStore(Trial trial) {
    Map<String, Load> loads = Load.defaultSetOn(trial, started(trial));
    for (String test : List.of("PING_INLINE", "SET", "GET")) {
      trial.note(
          "Store, just started: " + test,
          Unit.THOUSANDS_A_SECOND,
          loads.get(test).thousandsASecond());
    }
  }

  private static void commands(List<Trial> sides) {
    Race race = new Race(sides, StoreSpeed::started);
    race.each(
        (trial, server) ->
            note(
                trial,
                "first SETs `-P 16`",
                Load.on(trial, server, MILLION_KEYS + "-t set -n 1000000 -P 16")));
    for (String command : COMMANDS) {
      String test = MILLION_KEYS + "-t " + command.toLowerCase(Locale.ROOT);
      // It creates 95% of the keys, and lets a JVM compile the command.
      race.warmUp(test + " -n 3000000 -P 16");
      rate(race, command, test + " -n 40000");
      rate(race, command + " `-P 16`", test + " -n 400000 -P 16");
    }
    rate(race, "GET on 5,000 connections", MILLION_KEYS + "-t get -n 100000 -c 5000");
  }

  private static Server started(Trial trial) {
    Server server = trial.server();
    server.start();
    return server;
  }

  private static void rate(Race race, String row, String options) {
    race.run(options, (trial, load) -> note(trial, row, load));
  }

  private static void note(Trial trial, String row, Load load) {
    trial.noteRound("Store: " + row, Unit.THOUSANDS_A_SECOND, load.thousandsASecond());
    trial.noteRound("Store: " + row + ", p99", Unit.MILLIS, load.p99Millis());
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
