package dev.picket.tests.bench;

import static dev.picket.tests.fixture.Sentinel.DOWN_AFTER_MILLIS;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.util.ArrayList;
import java.util.List;

/** How long clients are without a master. */
final class Outages {
  static final List<Measure> ALL =
      List.of(
          new Measure("crash", 5, Outages::crash),
          new Measure("refused", 5, Outages::refused),
          new Measure("host-loss", 3, Outages::hostLoss),
          new Measure("driver-crash", 3, Outages::driverCrash),
          new Measure("switchover", 5, Outages::switchover));

  private Outages() {}

  private static void crash(Trial trial) {
    trial.note("Master killed: outage beyond D", Unit.MILLIS, kill(trial) - DOWN_AFTER_MILLIS);
  }

  private static void refused(Trial trial) {
    trial.note(
        "Master killed, with `down-on-refused`: outage",
        Unit.MILLIS,
        kill(trial, "down-on-refused yes"));
  }

  private static double kill(Trial trial, String... picketOptions) {
    Group group = trial.fleet().group("m", 2).start();
    List<TimedClient> clients = clients(trial, group, trial.watch(List.of(group), picketOptions));
    long fault = System.nanoTime();
    group.master().signal("KILL");
    return outageOfAll(clients, fault);
  }

  /** A client that is stuck on a frozen master would add its own time-out, so none is timed. */
  private static void hostLoss(Trial trial) {
    Group group = trial.fleet().group("m", 2).start();
    List<Sentinel> sentinels = trial.watch(List.of(group));
    Sentinel leader = Trial.leaderOf(sentinels);
    long fault = System.nanoTime();
    group.master().freeze();
    leader.freeze();
    Lookups.awaitAllMoved(Trial.besides(leader, sentinels), List.of(group));
    trial.note(
        "Master and leading sentinel frozen: until a new master",
        Unit.MILLIS,
        Trial.millisSince(fault));
  }

  private static void driverCrash(Trial trial) {
    Group group = trial.fleet().group("m", 2).start();
    List<Sentinel> sentinels = trial.watch(List.of(group));
    sentinels.forEach(one -> one.call("SENTINEL", "SIMULATE-FAILURE", "crash-after-election"));
    List<TimedClient> clients = clients(trial, group, sentinels);
    long fault = System.nanoTime();
    group.master().signal("KILL");
    Wait.until("the driver has crashed", () -> !sentinels.stream().allMatch(Sentinel::isAlive));
    clients.removeIf(client -> !client.sentinel.isAlive());
    // Any other word clears the flag.
    clients.forEach(client -> client.sentinel.call("SENTINEL", "SIMULATE-FAILURE", "help"));
    trial.note(
        "Master killed, then the sentinel in charge: outage",
        Unit.MILLIS,
        outageOfAll(clients, fault));
  }

  private static void switchover(Trial trial) {
    Group group = trial.fleet().group("m", 2).start();
    List<Sentinel> sentinels = trial.watch(List.of(group));
    List<TimedClient> clients = clients(trial, group, sentinels);
    clients.add(trial.fleet().closeLater(new TimedClient(group, sentinels.get(0), true)));
    Trial.besides(Trial.leaderOf(sentinels), sentinels).get(0).call("SENTINEL", "FAILOVER", "m");
    outageOfAll(clients, System.nanoTime());
    clients.forEach(TimedClient::close);
    Server master = trial.fleet().awaitFailover(group, group.master());
    trial.note(
        "`SENTINEL FAILOVER`: longest gap between writes",
        Unit.MILLIS,
        clients.stream().mapToDouble(TimedClient::longestGapMillis).max().orElseThrow());
    trial.note(
        "`SENTINEL FAILOVER`: writes lost",
        Unit.WRITES,
        clients.stream().mapToDouble(client -> (double) client.lostOn(master)).sum());
  }

  private static List<TimedClient> clients(Trial trial, Group group, List<Sentinel> sentinels) {
    List<TimedClient> clients = new ArrayList<>();
    sentinels.forEach(
        one -> clients.add(trial.fleet().closeLater(new TimedClient(group, one, false))));
    return clients;
  }

  private static double outageOfAll(List<TimedClient> clients, long faultNanos) {
    return clients.stream().mapToDouble(one -> one.outageMillis(faultNanos)).max().orElseThrow();
  }
}
