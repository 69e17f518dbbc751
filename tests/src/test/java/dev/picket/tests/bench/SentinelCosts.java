package dev.picket.tests.bench;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import redis.clients.jedis.exceptions.JedisConnectionException;

/** What a sentinel costs and how much it can take, from one master to hundreds. */
final class SentinelCosts {
  static final List<Measure> ALL =
      List.of(
          new Measure("masters-30", 1, trial -> manyMasters(trial, 30)),
          new Measure("masters-100", 3, trial -> manyMasters(trial, 100)),
          new Measure("masters-300", 1, trial -> manyMasters(trial, 300)),
          new Measure("one-master", 3, SentinelCosts::oneMaster),
          Measure.sideBySide("lookups", 3, SentinelCosts::lookups),
          new Measure("relaxed", 3, SentinelCosts::relaxed));

  private static final String LOOKUP = " SENTINEL get-master-addr-by-name m";

  private SentinelCosts() {}

  private static void manyMasters(Trial trial, int count) {
    List<Group> groups = trial.fleet().startPairs(count);
    List<Sentinel> sentinels = trial.watch(groups);
    String fleet = count + " masters";
    trial.note(fleet + ": idle CPU", Unit.CPU_PERCENT, Usage.idleCpuPercent(sentinels));
    long fault = System.nanoTime();
    groups.forEach(group -> group.master().signal("KILL"));
    Lookups.awaitAllMoved(sentinels, groups);
    trial.note(fleet + " killed: until all have moved", Unit.MILLIS, Trial.millisSince(fault));
    trial.note(
        fleet + ": memory after that",
        Unit.MEGABYTES,
        sentinels.stream().mapToDouble(Usage::residentMegabytes).max().orElseThrow());
    if (!groups.stream().allMatch(group -> group.replica(0).isMaster())) {
      throw new AssertionError("a sentinel names a server that is not a master");
    }
  }

  private static Sentinel watchOneMaster(Trial trial) {
    return Trial.leaderOf(trial.watch(List.of(trial.fleet().group("m", 2).start())));
  }

  private static void oneMaster(Trial trial) {
    Sentinel leader = watchOneMaster(trial);
    trial.note("One master: idle CPU", Unit.CPU_PERCENT, Usage.idleCpuPercent(List.of(leader)));
    trial.note("One master: memory", Unit.MEGABYTES, Usage.residentMegabytes(leader));
    leader.kill();
    long start = System.nanoTime();
    leader.launch();
    while (!answers(leader) && Trial.millisSince(start) < Wait.LIMIT.toMillis()) {
      Trial.pass(5);
    }
    leader.masterAddress("m");
    trial.note("Restart, until the first answer", Unit.MILLIS, Trial.millisSince(start));
  }

  private static void lookups(List<Trial> sides) {
    Race race = new Race(sides, SentinelCosts::watchOneMaster);
    race.warmUp("-n 500000 -P 16" + LOOKUP);
    rate(race, "Lookups", "-n 60000");
    rate(race, "Lookups, 16 in a pipeline", "-n 800000 -P 16");
    rate(race, "Lookups on 5,000 connections", "-n 100000 -c 5000");
    race.each(
        (trial, leader) ->
            trial.note(
                "One master: memory after those", Unit.MEGABYTES, Usage.residentMegabytes(leader)));
  }

  private static void rate(Race race, String row, String options) {
    race.run(
        options + LOOKUP,
        (trial, load) -> trial.noteRound(row, Unit.THOUSANDS_A_SECOND, load.thousandsASecond()));
  }

  private static boolean answers(Node node) {
    try {
      return node.call("PING") != null;
    } catch (JedisConnectionException notYet) {
      return false;
    }
  }

  private static void relaxed(Trial trial) {
    Group group = trial.fleet().group("m", 2).start();
    List<Sentinel> sentinels = trial.watch(List.of(group));
    sentinels.forEach(sentinel -> sentinel.set(group, "down-after-milliseconds 30000"));
    trial.note(
        "One master: idle CPU at the default D of 30 s",
        Unit.CPU_PERCENT,
        Usage.idleCpuPercent(List.of(Trial.leaderOf(sentinels))));
  }
}
