package dev.picket.tests.bench;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;

/** One run of one side. */
record Trial(Fleet fleet, Side side, Figures figures) {
  private static final int SENTINELS = 3;
  private static final int QUORUM = 2;

  void note(String row, Unit unit, double value) {
    note(row, unit, false, value);
  }

  /** Notes one round of a {@link Race}. */
  void noteRound(String row, Unit unit, double value) {
    note(row, unit, true, value);
  }

  private void note(String row, Unit unit, boolean raced, double value) {
    System.err.printf("  %s, %s: %s%s%n", side, row, Figures.number(value), unit.suffix);
    figures.add(row, unit, raced, side, value);
  }

  boolean isPicket() {
    return side == Side.PICKET;
  }

  /** A data server of this side, not started yet. */
  Server server() {
    Server server = fleet.server(side.server);
    server.config("enable-debug-command yes");
    return server;
  }

  /** Starts three sentinels of this side. Stock is not given the options, which it lacks. */
  List<Sentinel> watch(List<Group> groups, String... picketOptions) {
    List<Sentinel> sentinels = new ArrayList<>();
    for (int i = 0; i < SENTINELS; i++) {
      Sentinel sentinel = fleet.sentinel(side.sentinel);
      sentinel.warmUpAtStart();
      groups.forEach(
          group -> sentinel.watch(group, QUORUM, isPicket() ? picketOptions : new String[0]));
      sentinels.add(sentinel);
    }
    fleet.start(sentinels);
    // Varied, so that the fault meets the sentinels' timers at any phase.
    pass(2000 + ThreadLocalRandom.current().nextInt(1000));
    return sentinels;
  }

  /** The Raft leader. Stock has none, so any will do. */
  static Sentinel leaderOf(List<Sentinel> sentinels) {
    return sentinels.stream().filter(Sentinel::isLeader).findFirst().orElse(sentinels.get(0));
  }

  static List<Sentinel> besides(Sentinel one, List<Sentinel> sentinels) {
    return sentinels.stream().filter(other -> !other.equals(one)).toList();
  }

  /** Lets time pass that is part of the method, such as the length of a fault. */
  static void pass(long millis) {
    Io.run(() -> Thread.sleep(millis));
  }

  static double millisSince(long nanos) {
    return (System.nanoTime() - nanos) / 1e6;
  }
}
