package dev.picket.tests.chaos;

import static dev.picket.tests.fixture.Writer.Mode.PLAIN;
import static dev.picket.tests.fixture.Writer.Mode.STICKY;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.fixture.Writer;
import dev.picket.tests.raft.Members;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Random faults under writing clients, with settings under which no confirmed write may be lost.
 * {@code -Dchaos.seconds} sets the length, and {@code -Dchaos.seed} repeats a run's choices.
 */
class ChaosIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void confirmedWritesSurviveAndEpochsNeverGoBack() {
    long seed = Long.getLong("chaos.seed", new Random().nextLong());
    Duration length = ofSeconds(Long.getLong("chaos.seconds", 60));
    Faults.say("-Dchaos.seed=" + seed + " -Dchaos.seconds=" + length.toSeconds());
    fleet.useRelay();
    Group group = fleet.group("mymaster", 2).start();
    var members = new Members(fleet, group, 3, "min-replicas-to-promote 2");
    List<Sentinel> sentinels = members.all();
    List<Writer> writers =
        Stream.of(STICKY.confirmedBy(1), PLAIN.confirmedBy(1), STICKY.confirmedBy(2))
            .map(mode -> fleet.writer(group, mode, sentinels))
            .toList();
    var epochs = fleet.closeLater(new EpochWatch(group, sentinels));
    var faults = new Faults(fleet, group, members, epochs, new Random(seed));

    Server master = awaitRecovery(group, writers);
    long start = System.nanoTime();
    for (int round = 1; System.nanoTime() - start < length.toNanos(); round++) {
      faults.round(master, fleet.awaitLeader());
      members.awaitWhole();

      master = awaitRecovery(group, writers);
      for (Writer writer : writers) {
        assertThat(writer.lostOn(master)).as("writes lost by round %d", round).isEmpty();
      }
      long epoch = sentinels.get(0).configEpoch(group);
      epochs.assertNeverWentBack(epoch);
      int writes = writers.stream().mapToInt(Writer::acknowledgedCount).sum();
      Faults.say(
          "round %d: %s leads epoch %d with all %d writes".formatted(round, master, epoch, writes));
    }

    writers.forEach(Writer::close);
    fleet.awaitSettled();
    Group.awaitReplicated(fleet.awaitSettled(group), 2);
    for (Server server : group.servers()) {
      writers.forEach(writer -> writer.assertNothingLostOn(server));
    }
  }

  /**
   * Waits until all three servers confirm new writes, so that each holds everything before the next
   * fault. A failover that was under way may still move the master meanwhile.
   */
  private Server awaitRecovery(Group group, List<Writer> writers) {
    Server master;
    do {
      master = fleet.awaitSettled(group);
      fleet.awaitLeader();
      for (Writer writer : writers) {
        int enough = writer.acknowledgedCount() + 20;
        Wait.until("every client writes again", () -> writer.acknowledgedCount() >= enough);
      }
    } while (!master.equals(fleet.awaitSettled(group)));
    return master;
  }
}
