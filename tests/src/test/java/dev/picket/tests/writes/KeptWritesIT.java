package dev.picket.tests.writes;

import static dev.picket.tests.fixture.Writer.Mode.STICKY;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.SharedSentinels;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.fixture.Writer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** An automatic failover keeps every write that a replica within reach has confirmed. */
class KeptWritesIT extends SharedSentinels {
  @BeforeAll
  void start() {
    fleet.useRelay();
    startSentinels(1);
  }

  @Test
  void aMasterCutOffFromTheSentinelGetsNoConfirmationThatIsThenLost() {
    Group group = watch(group(3));
    List<Writer> writers =
        Stream.generate(() -> writer(group, STICKY.confirmedBy(1))).limit(3).toList();

    fleet.cut(sentinel(), group.master());

    events().await("+failover-end", group);
    fleet.heal();
    Server promoted = fleet.awaitFailover(group, group.master());
    for (Writer writer : writers) {
      writer.awaitWritingTo(promoted);
      writer.assertNothingLostOn(promoted);
    }
  }

  @Test
  void aLaggingFavouriteEndsAsMasterWithEverythingThatAnotherReplicaHeld() {
    Group group = group(2);
    Server favourite = group.replica(0);
    favourite.config("replica-priority 1");
    watch(group);
    Writer writer = writer(group, STICKY.confirmedBy(1));
    fleet.cut(group.master(), favourite);
    writer.awaitWritingTo(group.master());
    assertThat(writer.lostOn(favourite)).isNotEmpty();

    group.master().kill();

    Wait.eventually(() -> assertThat(fleet.awaitSettled(group)).isEqualTo(favourite));
    writer.awaitWritingTo(favourite);
    writer.assertNothingLostOn(favourite);
  }

  @Test
  void aFavouriteThatCannotCatchUpDoesNotCostTheData() {
    Group group = group(2);
    Server favourite = group.replica(0);
    favourite.config("replica-priority 1");
    watch(group, "failover-timeout 3000");
    Writer writer = writer(group, STICKY.confirmedBy(1));
    fleet.cut(List.of(favourite), List.of(group.master(), group.replica(1)));
    writer.awaitWritingTo(group.master());

    group.master().kill();

    events().await("+switch-master", group);
    writer.assertNothingLostOn(sentinel().masterOf(group));
  }

  @Test
  void anAbortedFailoverThawsTheReplicas() {
    Group group = group(2);
    watch(Promotions.forbid(group), Group.watcherLogin());
    sentinel().set(group, "failover-timeout 2000");

    fleet.cut(sentinel(), group.master());
    Wait.until(
        "the failover is given up",
        () ->
            events().channels(group).stream()
                .anyMatch(channel -> channel.startsWith("-failover-abort")));
    group.replicas().forEach(Promotions::assertWasFrozen);
    fleet.heal();

    assertThat(fleet.awaitSettled(group)).isEqualTo(group.master());
  }

  @Test
  void minReplicasToPromoteWaitsForTheReplicaThatMayHoldMore() {
    Group group = watch(group(2), "min-replicas-to-promote 2");
    Writer writer = crashWithTheFullerReplicaOutOfReach(group);
    events().await("+odown", group);
    group.assertNoPromotionFor(ofSeconds(2));

    fleet.heal(sentinel(), group.replica(1));

    writer.assertNothingLostOn(fleet.awaitFailover(group, group.master()));
  }

  @Test
  void byDefaultAReplicaOutOfReachIsRecordedAndNotWaitedFor() {
    Group group = watch(group(2));

    crashWithTheFullerReplicaOutOfReach(group);

    assertThat(group.awaitPromotion()).isEqualTo(group.replica(0));
    assertThat(events().await("+slave-unread", group))
        .startsWith("slave " + group.replica(1).address());
  }

  private Writer crashWithTheFullerReplicaOutOfReach(Group group) {
    Writer writer = writer(group, STICKY.confirmedBy(1));
    fleet.cut(group.master(), group.replica(0));
    writer.awaitWritingTo(group.master());
    fleet.cut(sentinel(), group.replica(1));
    group.master().kill();
    return writer;
  }
}
