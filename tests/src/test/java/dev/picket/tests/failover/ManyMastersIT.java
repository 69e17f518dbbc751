package dev.picket.tests.failover;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A fleet that is large enough to be paced, with more failovers than start at one time. */
class ManyMastersIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void allFailOverTogetherAndTheOldMastersFollowWhenTheyReturn() {
    List<Group> groups = fleet.startPairs(40);
    watch(groups);

    groups.forEach(group -> group.master().signal("KILL"));
    for (Group group : groups) {
      group.master().exitCode();
      assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(0));
    }

    groups.forEach(group -> group.master().launch());
    groups.forEach(group -> group.master().awaitFollowing(group.replica(0)));
  }

  @Test
  void allRestartEmptyAndNoneLosesItsData() {
    List<Group> groups = fleet.startPairs(40);
    for (Group group : groups) {
      group.master().call("SET", "kept", "yes");
      Wait.until("it is replicated", () -> group.replica(0).call("GET", "kept") != null);
      group.master().config("repl-diskless-sync yes", "repl-diskless-sync-delay 60");
    }
    watch(groups, "down-after-milliseconds 600000");

    groups.forEach(group -> group.master().killAndLoseData());
    groups.forEach(group -> group.master().launch());
    for (Group group : groups) {
      Wait.until("the replica is promoted", group.replica(0)::isMaster);
      assertThat(group.replica(0).call("GET", "kept")).isEqualTo("yes");
    }
  }

  private void watch(List<Group> groups, String... options) {
    List<Sentinel> sentinels = Stream.generate(() -> fleet.sentinel(PICKET)).limit(3).toList();
    for (Sentinel sentinel : sentinels) {
      sentinel.warmUpAtStart();
      groups.forEach(group -> sentinel.watch(group, 2, options));
    }
    fleet.start(sentinels);
  }
}
