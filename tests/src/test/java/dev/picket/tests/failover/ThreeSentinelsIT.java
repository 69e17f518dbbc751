package dev.picket.tests.failover;

import static dev.picket.tests.fixture.Writer.Mode.PLAIN;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.SharedSentinels;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.fixture.Writer;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;

/** Failovers that need agreement, while sentinels fail too. Every node is behind NAT. */
class ThreeSentinelsIT extends SharedSentinels {
  private static final String NO_TIME_OUT = "failover-timeout " + NEVER_MILLIS;

  @BeforeAll
  void start() {
    fleet.useRelay();
    startSentinels(3);
  }

  @Test
  void aJedisSentinelPoolWritesAgainAfterACrash() {
    Group group = watch(group(2));
    Set<String> addresses =
        sentinels.stream().map(s -> s.address().toString()).collect(Collectors.toSet());
    @SuppressWarnings("deprecation") // Most applications still use this class.
    var pool = new redis.clients.jedis.JedisSentinelPool(group.name(), addresses);
    try (pool) {
      try (Jedis jedis = pool.getResource()) {
        jedis.set("before", "kept");
        assertThat(jedis.waitReplicas(2, Wait.LIMIT.toMillis())).isEqualTo(2);
      }

      group.master().kill();

      Wait.eventually(
          () -> {
            try (Jedis jedis = pool.getResource()) {
              jedis.set("after", "written");
            }
          });
    }
    Server promoted = fleet.awaitFailover(group, group.master());
    assertThat(promoted.call("MGET", "before", "after")).isEqualTo(List.of("kept", "written"));
    String announcement = events().await("+switch-master", group);
    for (Sentinel sentinel : sentinels) {
      sentinel.events().await("+switch-master", group);
      assertThat(sentinel.events().payloads("+switch-master", group)).containsExactly(announcement);
      assertThat(sentinel.events().channels(group))
          .containsSubsequence("+switch-master", "+slave", "+slave");
    }
  }

  @Test
  void onlyAnnouncedAddressesAreGivenOut() {
    Group group = watch(group(2));

    for (Sentinel sentinel : sentinels) {
      assertThat(sentinel.masterAddress(group.name())).isEqualTo(group.master().address());
      assertSameAddresses(sentinel.replicas(group), group.replicas());
      assertSameAddresses(sentinel.peers(group), sentinelsOtherThan(sentinel));
    }
    assertThat(sentinel().info())
        .containsEntry("raft_members", "3")
        .containsEntry("raft_failure_tolerance", "1");
  }

  @Test
  void theLeaderFreezesTogetherWithTheMaster() {
    Group group = watch(group(2), NO_TIME_OUT);
    Sentinel leader = fleet.awaitLeader();

    leader.freeze();
    group.master().freeze();

    Server promoted = fleet.awaitFailover(group, group.master());
    leader.resume();
    group.master().resume();
    assertThat(fleet.awaitSettled(group)).isEqualTo(promoted);
    assertOnePromotion(group);
  }

  @ParameterizedTest
  @ValueSource(strings = {"crash-after-election", "crash-after-promotion"})
  void aSuccessorFinishesTheFailoverOfADriverThatCrashed(String moment) {
    Group group = watch(group(2), NO_TIME_OUT);
    Writer writer = writer(group, PLAIN.confirmedBy(1));
    Sentinel driver = onlyStarter(group);
    driver.call("SENTINEL", "SIMULATE-FAILURE", moment);

    group.master().kill();

    assertThat(driver.exitCode()).isEqualTo(99);
    Server promoted = fleet.awaitFailover(group, group.master());
    writer.awaitWritingTo(promoted);
    reviveSentinels();
    assertThat(fleet.awaitSettled(group)).isEqualTo(promoted);
    writer.assertNothingLostOn(promoted);
    assertOnePromotion(group);
  }

  @Test
  void aLeaderThatCannotReachTheReplicasHandsOver() {
    Group group = watch(group(2), NO_TIME_OUT);
    fleet.cut(List.of(fleet.awaitLeader()), group.servers());

    group.master().kill();

    Server promoted = group.awaitPromotion();
    fleet.heal();
    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(promoted);
  }

  @Test
  void oneVerdictIsNoQuorum() {
    Group group = watch(group(1));
    Sentinel leader = fleet.awaitLeader();

    fleet.cut(leader, group.master());

    leader.events().await("+sdown", group);
    group.assertNoPromotionFor(ofSeconds(2));
    assertThat(leader.events().channels(group)).doesNotContain("+odown");
  }

  @Test
  void aLeaderInTheMinorityPromotesNobodyEvenWithAQuorumOfOne() {
    Group group = watch(group(1));
    Sentinel leader = fleet.awaitLeader();
    leader.set(group, "quorum 1");

    fleet.isolate(leader, group.replica(0));

    leader.events().await("+odown", group);
    // Long enough for the fall-back to the stock vote, which must fail as well.
    group.assertNoPromotionFor(ofSeconds(7));
    assertThatThrownBy(() -> leader.call("SENTINEL", "CKQUORUM", group.name()))
        .hasMessageStartingWith("NOQUORUM 1 usable");
    // Otherwise its stale verdict would be a quorum the moment it rejoins.
    leader.set(group, "quorum 2");
    fleet.heal();
    assertThat(fleet.awaitSettled(group)).isEqualTo(group.master());
  }

  @Test
  void anOperatorCanFailOverWithoutAMajority() {
    Group group = watch(group(2));
    Sentinel survivor = sentinelsOtherThan(fleet.awaitLeader()).get(0);
    sentinelsOtherThan(survivor).forEach(Node::freeze);
    group.master().kill();
    survivor.events().await("+sdown", group);

    assertThat(survivor.call("SENTINEL", "FAILOVER", group.name())).isEqualTo("OK");

    Server promoted = fleet.awaitFailover(group, group.master());
    reviveSentinels();
    fleet.awaitLeader();
    assertThat(fleet.awaitSettled(group)).isEqualTo(promoted);
    assertOnePromotion(group);
  }

  @Test
  void aRestartedSentinelNeverNamesAMasterThatItKnewWasDeposed() {
    Group group = watch(group(1));
    group.master().kill();
    for (Sentinel sentinel : sentinels) {
      sentinel.events().await("+switch-master", group);
    }
    sentinels.forEach(Node::kill);
    group.master().start();

    // Each is alone, and has nothing to go by but its own files.
    sentinels.forEach(fleet::isolate);
    sentinels.forEach(Node::launch);

    for (Sentinel sentinel : sentinels) {
      sentinel.awaitReady();
      assertThat(sentinel.masterOf(group)).isEqualTo(group.replica(0));
    }
    fleet.heal();
    assertThat(fleet.awaitSettled(group)).isEqualTo(group.replica(0));
  }

  @Test
  void theLogDoesNotUndoRemoveAndMonitor() {
    Group group = watch(group(1));
    Server first = group.master();
    sentinel().call("SENTINEL", "FAILOVER", group.name());
    Server second = fleet.awaitFailover(group, first);

    sentinels.forEach(sentinel -> sentinel.remove(group));
    first.call("REPLICAOF", "NO", "ONE");
    second.call("REPLICAOF", first.address().getHost(), first.address().getPort());
    second.awaitFollowing(first);
    sentinels.forEach(sentinel -> sentinel.monitor(group, 2));
    // A restart replays the log, with the switchover in it.
    fleet.awaitLeader().restart();

    fleet.awaitLeader();
    assertThat(fleet.awaitSettled(group)).isEqualTo(first);
    group.assertNoPromotionFor(ofSeconds(1));
    first.kill();
    assertThat(fleet.awaitFailover(group, first)).isEqualTo(second);
  }

  private static void assertOnePromotion(Group group) {
    // Redis logs MASTER before these words, and Valkey PRIMARY.
    assertThat(group.replicas()).filteredOn(r -> r.log().contains(" MODE enabled")).hasSize(1);
  }

  private static void assertSameAddresses(
      List<Map<String, String>> listed, List<? extends Node> nodes) {
    assertThat(listed.stream().map(fields -> fields.get("ip") + ":" + fields.get("port")))
        .containsExactlyInAnyOrderElementsOf(
            nodes.stream().map(node -> node.address().toString()).toList());
  }
}
