package dev.picket.tests.failover;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.SharedSentinels;
import dev.picket.tests.fixture.Wait;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Which replica is promoted. */
class SelectionIT extends SharedSentinels {
  @BeforeAll
  void start() {
    fleet.useRelay();
    startSentinels(1);
  }

  @Test
  void theLowestPriorityNumberWinsButZeroNeverDoes() {
    Group group = group(3);
    group.replica(0).config("replica-priority 0");
    group.replica(1).config("replica-priority 20");
    group.replica(2).config("replica-priority 10");
    watch(group);

    group.master().kill();

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(2));
    assertPassedOver(group, group.replica(0));
    assertPassedOver(group, group.replica(1));
  }

  @Test
  void theHighestOffsetBreaksATieOfPriorities() {
    Group group = watch(group(2));
    List<Server> byRunId = byRunId(group);
    fleet.cut(group.master(), byRunId.get(0));
    group.master().call("SET", "key", "value");
    Group.awaitReplicated(group.master(), 1);

    group.master().kill();

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(byRunId.get(1));
    assertThat(byRunId.get(0).call("GET", "key")).isEqualTo("value");
  }

  @Test
  void theLowestRunIdBreaksATieOfOffsets() {
    Group group = watch(group(3));
    // Stops hellos from moving the offsets at the moment of the crash.
    group.master().call("CLIENT", "PAUSE", NEVER_MILLIS, "WRITE");
    Wait.until(
        "the offsets are equal",
        () ->
            group.servers().stream().map(s -> s.infoNumber("master_repl_offset")).distinct().count()
                == 1);

    group.master().kill();

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(byRunId(group).get(0));
  }

  @Test
  void aFavouriteThatDoesNotAnswerIsPassedOver() {
    Group group = group(2);
    group.replica(0).config("replica-priority 1");
    watch(group);

    group.replica(0).freeze();
    group.master().kill();

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(1));
    assertPassedOver(group, group.replica(0));
    group.replica(0).resume();
    group.replica(0).awaitFollowing(group.replica(1));
  }

  @Test
  void aReplicaThatNeverSyncedIsNotPromoted() {
    Group group = watch(group(1));
    group.master().call("SET", "key", "value");
    fleet.cut(group.master(), group.replica(0));
    group.replica(0).killAndLoseData();
    group.replica(0).start();

    group.master().kill();

    assertNobodyIsPromoted(group);
  }

  @Test
  void aReplicaCutOffForTenTimesDownAfterIsNotPromoted() {
    Group group = watch(group(1));
    Server replica = group.replica(0);
    fleet.cut(group.master(), replica);
    replica.call("CLIENT", "KILL", "TYPE", "master");
    Wait.until("it is stale", () -> replica.infoNumber("master_link_down_since_seconds") >= 4);

    group.master().kill();
    sentinel().set(group, "down-after-milliseconds 200");

    assertNobodyIsPromoted(group);
  }

  @Test
  void aFailedAttemptIsRetriedOnceAReplicaIsBack() {
    Group group = watch(group(1), "failover-timeout " + NEVER_MILLIS);
    Server replica = group.replica(0);
    group.master().call("SET", "key", "value");
    Group.awaitReplicated(group.master(), 1);
    replica.call("SAVE");
    replica.kill();
    group.master().kill();
    events().await("-failover-abort-no-good-slave", group);

    replica.start();

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(replica);
    assertThat(replica.call("GET", "key")).isEqualTo("value");
  }

  @Test
  void aFailedAttemptIsRetriedOnceAPriorityIsRaisedFromZero() {
    Group group = watch(group(1).config("replica-priority 0"), "failover-timeout " + NEVER_MILLIS);
    assertThatThrownBy(() -> sentinel().call("SENTINEL", "FAILOVER", group.name()))
        .hasMessage("NOGOODSLAVE No suitable replica to promote");
    group.master().kill();
    assertNobodyIsPromoted(group);

    group.replica(0).call("CONFIG", "SET", "replica-priority", 100);

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(0));
  }

  private void assertNobodyIsPromoted(Group group) {
    events().await("-failover-abort-no-good-slave", group);
    group.assertNoPromotionFor(ofSeconds(1));
    assertThat(sentinel().masterOf(group)).isEqualTo(group.master());
  }

  private void assertPassedOver(Group group, Server replica) {
    assertThat(events().payloads("+slave-passed-over", group))
        .anyMatch(payload -> payload.matches("slave " + replica.address() + " .* #.+"));
  }

  private static List<Server> byRunId(Group group) {
    return group.replicas().stream()
        .sorted(Comparator.comparing(replica -> replica.info().get("run_id")))
        .toList();
  }
}
