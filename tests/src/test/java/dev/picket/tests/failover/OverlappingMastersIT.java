package dev.picket.tests.failover;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Sentinels that watch different masters share one Raft group. */
class OverlappingMastersIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void everyMasterFailsOverIncludingTheOneThatTheLeaderDoesNotWatch() {
    List<Group> groups =
        Stream.of("a", "b", "c").map(name -> fleet.group(name, 1).start()).toList();
    List<Sentinel> sentinels = Stream.generate(() -> fleet.sentinel(PICKET)).limit(3).toList();
    for (int i = 0; i < 3; i++) {
      sentinels.get(i).watch(groups.get((i + 1) % 3), 2).watch(groups.get((i + 2) % 3), 2);
    }
    fleet.start(sentinels);

    groups.forEach(group -> group.master().kill());

    for (int i = 0; i < 3; i++) {
      Group group = groups.get(i);
      assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(0));
      assertThat(sentinels.get(i).masterAddress(group.name())).isNull();
    }
  }
}
