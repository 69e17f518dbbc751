package dev.picket.tests.failover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Events;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.SharedSentinels;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What happens between a master's death and the end of its failover. */
class FailoverStepsIT extends SharedSentinels {
  @BeforeAll
  void start() {
    fleet.useRelay();
    startSentinels(1);
  }

  @Test
  void eventsComeInOrderWithStockPayloads() {
    Group group = group(2);
    group.replica(0).config("replica-priority 1");
    watch(group);
    events().clear();

    group.master().kill();

    events().await("+failover-end", group);
    assertThat(events().all())
        .extracting(Events.Event::channel)
        .containsSubsequence(
            "+sdown",
            "+odown",
            "+new-epoch",
            "+try-failover",
            "+elected-leader",
            "+failover-state-select-slave",
            "+selected-slave",
            "+failover-state-send-slaveof-noone",
            "+failover-state-wait-promotion",
            "+promoted-slave",
            "+failover-state-reconf-slaves",
            "+slave-reconf-sent",
            "+slave-reconf-inprog",
            "+slave-reconf-done",
            "+failover-end")
        .containsSubsequence("+promoted-slave", "+switch-master", "+slave", "+slave")
        .containsOnlyOnce("+try-failover", "+switch-master");
    String old = group.name() + " " + words(group.master());
    Server promoted = group.replica(0);
    assertThat(events().await("+odown")).isEqualTo("master " + old + " #quorum 1/1");
    assertThat(events().await("+promoted-slave"))
        .isEqualTo("slave " + promoted.address() + " " + words(promoted) + " @ " + old);
    assertThat(events().await("+switch-master")).isEqualTo(old + " " + words(promoted));
    assertThat(events().await("+failover-end")).isEqualTo("master " + old);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void parallelSyncsLimitsHowManyReplicasAreRepointedAtOnce(int limit) {
    Group group = watch(group(4), "parallel-syncs " + limit);

    group.master().kill();

    events().await("+failover-end", group);
    int underWay = 0;
    int most = 0;
    for (String channel : events().channels(group)) {
      underWay += channel.equals("+slave-reconf-sent") ? 1 : 0;
      underWay -= channel.equals("+slave-reconf-done") ? 1 : 0;
      most = Math.max(most, underWay);
    }
    assertThat(most).isEqualTo(limit);
    assertThat(events().payloads("+slave-reconf-done", group)).hasSize(3);
    fleet.awaitFailover(group, group.master());
  }

  @Test
  void theOldMasterIsDemotedWhenItReturnsAndStaysSoAcrossARestart() {
    Group group = watch(group(1));
    Server old = group.master();
    old.kill();
    Server promoted = fleet.awaitFailover(group, old);

    old.start();

    old.awaitFollowing(promoted);
    assertThat(events().await("+convert-to-slave", group)).startsWith("slave " + old.address());
    Wait.eventually(
        () -> assertThat(old.configFile()).content().contains("replicaof " + words(promoted)));
  }

  @Test
  void aReplicaThatCannotSyncHoldsTheFailoverOnlyUntilTheTimeOut() {
    Group group = watchWithStraggler(2, "failover-timeout 2000");

    group.master().kill();

    events().await("+failover-end", group);
    assertThat(events().channels(group))
        .containsSubsequence("+switch-master", "+failover-end-for-timeout", "+failover-end");
    fleet.heal();
    assertThat(fleet.awaitSettled(group)).isEqualTo(group.replica(0));
  }

  @Test
  void aNewMasterThatDiesAtOnceIsReplacedBeforeTheFirstFailoverEnds() {
    Group group = watchWithStraggler(3, "failover-timeout " + NEVER_MILLIS);
    group.master().kill();
    events().await("+switch-master", group);
    long firstEpoch = sentinel().configEpoch(group);

    group.replica(0).kill();

    assertThat(fleet.awaitFailover(group, group.replica(0)))
        .isIn(group.replica(1), group.replica(2));
    assertThat(sentinel().configEpoch(group)).isGreaterThan(firstEpoch);
  }

  @Test
  void oneStalledFailoverDoesNotHoldUpThoseOfOtherMasters() {
    Group stalled = watchWithStraggler(2, "failover-timeout " + NEVER_MILLIS);
    List<Group> others = Stream.generate(() -> watch(group(1))).limit(4).toList();
    stalled.master().kill();
    events().await("+slave-reconf-sent", stalled);

    others.forEach(group -> group.master().kill());

    for (Group group : others) {
      assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(0));
      events().await("+failover-end", group);
    }
    assertThat(events().channels(stalled)).doesNotContain("+failover-end");
  }

  /** The first replica is the favourite, and the second cannot reach it. */
  private Group watchWithStraggler(int replicas, String option) {
    Group group = group(replicas);
    group.replica(0).config("replica-priority 1");
    fleet.cut(group.replica(0), group.replica(1));
    return watch(group, option);
  }

  private static String words(Server server) {
    return server.address().getHost() + " " + server.address().getPort();
  }
}
