package dev.picket.tests.store.replication;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Server.Kind.STORE;
import static dev.picket.tests.fixture.Writer.Mode.STICKY;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.fixture.Writer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Three sentinels over three stores keep every plain write that was acknowledged. */
class AcknowledgedWritesIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void throughTheIsolationOfOneMasterAndTheDeathOfTheNext() {
    fleet.useRelay();
    Group group = fleet.group("m", STORE, STORE, STORE).config("min-replicas-to-ack 1").start();
    List<Sentinel> sentinels = fleet.watch(group, 2, PICKET, PICKET, PICKET);
    List<Writer> writers = Stream.generate(() -> fleet.writer(group, STICKY)).limit(3).toList();
    writers.forEach(writer -> writer.awaitWritingTo(group.master()));

    fleet.isolate(group.master());
    // Until the sentinels have agreed on the promotion, the master's return can call it off.
    for (Sentinel sentinel : sentinels) {
      Wait.until(
          sentinel + " names another master",
          () -> !sentinel.masterOf(group).equals(group.master()));
    }
    fleet.heal();
    Server second = fleet.awaitFailover(group, group.master());
    writers.forEach(writer -> writer.awaitWritingTo(second));

    second.kill();
    Server third = fleet.awaitFailover(group, second);
    for (Writer writer : writers) {
      writer.awaitWritingTo(third);
      writer.assertNothingLostOn(third);
    }
  }
}
