package dev.picket.tests.writes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;

/** Makes a failover fail at a known step: after the freeze, at the promotion. */
final class Promotions {
  private Promotions() {}

  /** Sentinels may freeze these servers and point them at the first master, and no more. */
  static Group forbid(Group group) {
    return group.restrictSentinels(
        "-slaveof +slaveof|127.0.0.1 +slaveof|" + group.master().address().getHost());
  }

  static void assertWasFrozen(Server replica) {
    assertThat(replica.log()).contains("REPLICAOF 127.0.0.1:0 enabled");
  }
}
