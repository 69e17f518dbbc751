package dev.picket.tests.failover;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Events;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.SharedSentinels;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Protocol.Command;

/** What counts as a master's death, and what does not. */
class MonitoringIT extends SharedSentinels {
  @BeforeAll
  void start() {
    startSentinels(1);
  }

  @Test
  void aHiccupShorterThanDownAfterIsNoDeath() {
    Group group = watch(group(1), "down-after-milliseconds 3000");

    group.master().freeze();
    group.assertNoPromotionFor(ofMillis(1800));
    group.master().resume();

    group.assertNoPromotionFor(ofMillis(1800));
    assertThat(events().channels(group)).doesNotContain("+sdown");
  }

  @Test
  void closedConnectionsAreNoDeathAndAreOpenedAgain() {
    Group group = watch(group(1), "down-after-milliseconds 2000");

    assertThat((Long) group.master().call("CLIENT", "KILL", "TYPE", "normal")).isPositive();
    group.master().call("CLIENT", "KILL", "TYPE", "pubsub");

    group.assertNoPromotionFor(ofMillis(2500));
    assertThat(events().channels(group)).doesNotContain("+sdown");
    assertThat(group.master().call("PUBSUB", "CHANNELS")).isEqualTo(List.of("__sentinel__:hello"));
  }

  @Test
  void aReplicaThatJoinsLaterIsFoundAndItsOutagesAreReported() {
    Group group = watch(group(0));
    Server late = fleet.server();
    late.config("replicaof 127.0.0.1 " + group.master().port());
    late.start();
    late.awaitFollowing(group.master());
    String descriptor = "slave " + late.address();

    assertThat(events().await("+slave", group)).startsWith(descriptor);
    late.freeze();
    assertThat(events().await("+sdown", group)).startsWith(descriptor);
    late.resume();
    assertThat(events().await("-sdown", group)).startsWith(descriptor);
    assertThat(events().channels(group)).doesNotContain("+odown");
  }

  @Test
  void aSentinelThatStalledDoesNotBlameTheMaster() {
    Group group = watch(group(1));

    stallSentinel(group);

    events().await("-tilt");
    group.assertNoPromotionFor(ofSeconds(1));
    assertThat(events().payloads("+tilt")).containsExactly("#tilt mode entered");
    assertThat(events().channels(group)).doesNotContain("+sdown", "+try-failover");
    assertThat(sentinel().info()).containsEntry("sentinel_tilt", "0");
  }

  @Test
  void aMasterThatDiedDuringAStallIsFailedOverOnceTiltHasEnded() {
    Group group = watch(group(1));
    // Were TILT to wait for this period, or for the dead master's reply, it would outlast the test.
    sentinel().call("SENTINEL", "DEBUG", "TILT-PERIOD", NEVER_MILLIS);

    sentinel().freeze();
    group.master().kill();
    stallSentinel(group);

    events().await("+switch-master", group);
    assertThat(events().all())
        .extracting(Events.Event::channel)
        .containsSubsequence("+tilt", "-tilt", "+try-failover");
  }

  @Test
  void downOnRefusedFailsACrashedMasterOverWithoutWaiting() {
    Group group = watch(group(2), "down-after-milliseconds " + NEVER_MILLIS, "down-on-refused yes");

    group.master().kill();

    assertThat(fleet.awaitFailover(group, group.master())).isIn(group.replicas());
  }

  @Test
  void downOnRefusedIsOffByDefault() {
    Group group = watch(group(1), "down-after-milliseconds " + NEVER_MILLIS);

    group.master().kill();

    group.assertNoPromotionFor(ofSeconds(2));
  }

  @Test
  void downOnRefusedSparesAMasterThatItsReplicasStillReach() {
    Group group = watch(group(1), "down-after-milliseconds " + NEVER_MILLIS, "down-on-refused yes");

    try (Jedis master = group.master().connect()) {
      master.configSet("port", String.valueOf(fleet.freePort()));
      master.sendCommand(Command.CLIENT, "KILL", "TYPE", "normal");
      master.sendCommand(Command.CLIENT, "KILL", "TYPE", "pubsub");
    }

    group.assertNoPromotionFor(ofSeconds(2));
    assertThat(sentinel().masterFields(group).get("flags")).contains("disconnected");
    group.replica(0).assertFollows(group.master());
  }

  private void stallSentinel(Group group) {
    sentinel().freeze();
    group.assertNoPromotionFor(ofMillis(2500));
    sentinel().resume();
  }
}
