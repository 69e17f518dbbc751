package dev.picket.tests.bench;

import static dev.picket.tests.fixture.Writer.Mode.PLAIN;
import static dev.picket.tests.fixture.Writer.Mode.STICKY;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.fixture.Writer;
import java.util.List;

/** How many acknowledged writes a fault costs. */
final class LostWrites {
  static final List<Measure> ALL =
      List.of(
          new Measure("unseen-master", 1, LostWrites::unseenMaster),
          new Measure("lagging-replica", 1, LostWrites::laggingReplica),
          new Measure("empty-restart", 1, LostWrites::emptyRestart),
          new Measure("isolated-master", 1, LostWrites::isolatedMaster));

  private LostWrites() {}

  private static void unseenMaster(Trial trial) {
    Fleet fleet = trial.fleet();
    fleet.useRelay();
    Group group = fleet.group("m", 2).start();
    List<Sentinel> sentinels = trial.watch(List.of(group));
    Writer writer = fleet.writer(group, STICKY.confirmedBy(1));
    writer.awaitWritingTo(group.master());
    fleet.cut(List.of(group.master()), sentinels);
    group.awaitPromotion();
    Trial.pass(3000);
    fleet.heal();
    Server master = fleet.awaitFailover(group, group.master());
    count(trial, "Only the sentinels lose the master: `WAIT 1` writes lost", writer, master);
  }

  private static void laggingReplica(Trial trial) {
    Fleet fleet = trial.fleet();
    fleet.useRelay();
    Group group = fleet.group("m", 2);
    Server favourite = group.replica(0);
    favourite.config("replica-priority 10");
    Sentinel sentinel = trial.watch(List.of(group.start())).get(0);
    Writer writer = fleet.writer(group, PLAIN.confirmedBy(1));
    writer.awaitWritingTo(group.master());
    fleet.cut(group.master(), favourite);
    Trial.pass(2000);
    group.master().kill();
    Wait.until("the favourite is the master", () -> sentinel.masterOf(group).equals(favourite));
    count(trial, "The preferred replica is 2 s behind: `WAIT 1` writes lost", writer, favourite);
  }

  private static void emptyRestart(Trial trial) {
    Group group = trial.fleet().group("m", 2).start();
    trial.watch(List.of(group));
    Writer writer = trial.fleet().writer(group, PLAIN.confirmedBy(1));
    Wait.until("there are writes to lose", () -> writer.acknowledgedCount() >= 1000);
    writer.close();
    // Redis 7's defaults, under which the replicas keep their data for 5 s.
    group.master().config("repl-diskless-sync yes", "repl-diskless-sync-delay 5");
    group.master().killAndLoseData();
    group.master().start();
    Server master = trial.fleet().awaitSettled(group);
    count(trial, "The master restarts empty: writes lost of about 1,000", writer, master);
  }

  private static void isolatedMaster(Trial trial) {
    Fleet fleet = trial.fleet();
    fleet.useRelay();
    Group group = fleet.group("m", 2).start();
    Sentinel leader = Trial.leaderOf(trial.watch(List.of(group), "fence-when-isolated yes"));
    Writer writer = fleet.writer(group, PLAIN, leader);
    writer.awaitWritingTo(group.master());
    fleet.isolate(group.master(), leader);
    Trial.pass(8000);
    group.awaitPromotion();
    fleet.heal();
    Server master = fleet.awaitFailover(group, group.master());
    count(trial, "Master cut off for 8 s, with `fence-when-isolated`: writes lost", writer, master);
  }

  private static void count(Trial trial, String row, Writer writer, Server master) {
    writer.close();
    trial.note(row, Unit.WRITES, writer.lostOn(master).size());
  }
}
