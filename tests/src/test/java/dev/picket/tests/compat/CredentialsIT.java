package dev.picket.tests.compat;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Failovers where servers and peers ask for passwords, grant little, or have renamed commands. */
class CredentialsIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void serversThatGrantStocksMinimumAndPeersThatAskForAUser() {
    Group group = fleet.group("mymaster", 2).restrictSentinels("").start();
    List<Sentinel> sentinels = fleet.start(sentinelsWithPeerUser(group, "&* +@all"));

    group.master().kill();

    Server promoted = fleet.awaitFailover(group, group.master());
    group.master().start();
    group.master().awaitFollowing(promoted);
    for (Sentinel sentinel : sentinels) {
      assertThat(sentinel.log()).doesNotContain("secret");
    }
  }

  @Test
  void peersThatGrantOnlyStocksMinimumFailOverByTheStockVote() {
    Group group = fleet.group("mymaster", 1).restrictSentinels("").start();
    List<Sentinel> sentinels =
        sentinelsWithPeerUser(
            group, "&__sentinel__:hello +ping +publish +sentinel|is-master-down-by-addr");
    sentinels.forEach(Node::launch);
    fleet.awaitSettled(group);

    group.master().kill();

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(0));
    assertThat(sentinels)
        .allSatisfy(sentinel -> assertThat(sentinel.info()).containsEntry("raft_members", "1"));
  }

  @Test
  void oneSentinelCopesWithADifferentRestrictionOnEachMaster() {
    Group password =
        fleet.group("password", 1).config("requirepass \"two words\"", "masterauth \"two words\"");
    password.servers().forEach(server -> server.loginAs(null, "two words"));
    Group renamed =
        fleet
            .group("renamed", 2)
            .config(
                "rename-command SLAVEOF follow",
                "rename-command CONFIG settings",
                "rename-command CLIENT callers");
    Group noRewrite = fleet.group("no-rewrite", 2).restrictSentinels("-config -client");
    List<Group> groups = Stream.of(password, renamed, noRewrite).map(Group::start).toList();
    Sentinel sentinel =
        fleet
            .sentinel(PICKET)
            .watch(password, 1, "auth-pass \"two words\"")
            .watch(
                renamed,
                1,
                "rename-command slaveof follow",
                "rename-command CONFIG settings",
                "rename-command CLIENT callers")
            .watch(noRewrite, 1, Group.watcherLogin());
    fleet.start(List.of(sentinel));

    groups.forEach(group -> group.master().kill());

    groups.forEach(group -> fleet.awaitFailover(group, group.master()));
    Wait.eventually(
        () ->
            assertThat(sentinel.masterOf(renamed).configFile())
                .content()
                .doesNotContain("replicaof"));
    assertThat(sentinel.log()).contains("NOPERM").doesNotContain("unknown command");
  }

  @Test
  void aWrongPasswordShowsAsDownUntilItIsSet() {
    Group group = fleet.group("mymaster", 1).restrictSentinels("").start();
    Sentinel sentinel =
        fleet.sentinel(PICKET).watch(group, 1, "auth-user watcher", "auth-pass wrong");
    sentinel.start();
    Wait.eventually(() -> assertThat(sentinel.masterFields(group).get("flags")).contains("s_down"));

    sentinel.set(group, "auth-pass secret");

    assertThat(fleet.awaitSettled(group)).isEqualTo(group.master());
  }

  private List<Sentinel> sentinelsWithPeerUser(Group group, String rules) {
    List<Sentinel> sentinels = Stream.generate(() -> fleet.sentinel(PICKET)).limit(3).toList();
    for (Sentinel sentinel : sentinels) {
      sentinel.watch(group, 2, Group.watcherLogin());
      sentinel.config(
          "requirepass operator-secret",
          "user peer on >peer-secret " + rules,
          "sentinel sentinel-user peer",
          "sentinel sentinel-pass peer-secret");
      sentinel.loginAs(null, "operator-secret");
    }
    return sentinels;
  }
}
