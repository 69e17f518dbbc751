package dev.picket.tests.writes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.fixture.Writer;

/** For tests that interrupt a failover around its promotion. */
final class Promotions {
  private Promotions() {}

  /** Sentinels may freeze these servers and point them at the first master, and no more. */
  static Group forbid(Group group) {
    return group.restrictSentinels(
        "-slaveof +slaveof|127.0.0.1 +slaveof|" + group.master().address().getHost());
  }

  /** Whether the interrupted switchover was finished or given up is left open. */
  static void assertWritesGoOnWithoutLoss(Fleet fleet, Group group, Writer writer) {
    int enough = writer.acknowledgedCount() + 100;
    Wait.until("the client writes again", () -> writer.acknowledgedCount() >= enough);
    writer.close();
    Wait.eventually(() -> writer.assertNothingLostOn(fleet.awaitSettled(group)));
  }

  static void assertWasFrozen(Server replica) {
    assertThat(replica.log()).contains("REPLICAOF 127.0.0.1:0 enabled");
  }
}
