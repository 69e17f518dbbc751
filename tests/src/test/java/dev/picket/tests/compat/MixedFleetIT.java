package dev.picket.tests.compat;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Sentinel.Kind.STOCK;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Events;
import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Picket and stock Sentinel watching the same master. */
class MixedFleetIT {
  // Stock waits twice this long after a split vote.
  private static final String SHORT_HOLD_OFF = "failover-timeout 3000";

  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void aRollingReplacementThereAndBackFailsOverAtEveryStage() {
    Group group = fleet.group("mymaster", 2).start();
    List<Sentinel> sentinels =
        fleet.start(
            Stream.generate(() -> fleet.sentinel(STOCK).watch(group, 2, SHORT_HOLD_OFF))
                .limit(3)
                .toList());
    List<String> ids = sentinels.stream().map(Sentinel::id).toList();
    crashAndReturn(group);

    for (Sentinel.Kind kind : List.of(PICKET, STOCK)) {
      for (Sentinel sentinel : sentinels) {
        long epoch = sentinel.configEpoch(group);
        sentinel.replaceWith(kind);
        assertThat(sentinel.configEpoch(group)).isEqualTo(epoch);

        crashAndReturn(group);

        assertThat(sentinel.configEpoch(group)).isGreaterThan(epoch);
        assertThat(sentinel.peers(group)).hasSize(2);
      }
    }
    assertThat(sentinels.stream().map(Sentinel::id)).containsExactlyElementsOf(ids);
  }

  /** The others get a quorum that cannot be met, so they vote but never stand. */
  @ParameterizedTest(name = "{0} wins the votes of two {1}")
  @CsvSource({"PICKET, STOCK", "STOCK, PICKET"})
  void theOddOneOutCanLead(Sentinel.Kind odd, Sentinel.Kind others) {
    Group group = fleet.group("mymaster", 1).start();
    Sentinel candidate = fleet.sentinel(odd).watch(group, 2);
    fleet.start(
        List.of(
            candidate,
            fleet.sentinel(others).watch(group, 4),
            fleet.sentinel(others).watch(group, 4)));
    Events events = candidate.events();

    group.master().kill();

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(0));
    events.await("+elected-leader", group);
  }

  @Test
  void aPicketThatLeadsItsOwnGroupOfOneStillNeedsTheStockMajority() {
    Group group = fleet.group("mymaster", 1).start();
    List<Sentinel> sentinels = fleet.watch(group, 1, PICKET, STOCK, STOCK);
    Events events = sentinels.get(0).events();
    sentinels.subList(1, 3).forEach(Node::kill);

    group.master().kill();

    events.await("+odown", group);
    group.assertNoPromotionFor(ofSeconds(4));
  }

  private void crashAndReturn(Group group) {
    Server old = fleet.awaitSettled(group);
    old.kill();
    Server promoted = fleet.awaitFailover(group, old);
    // Stock would take ten seconds to demote it.
    old.config("replicaof 127.0.0.1 " + promoted.port());
    old.start();
    assertThat(fleet.awaitSettled(group)).isEqualTo(promoted);
    Group.awaitReplicated(promoted, 2);
  }
}
