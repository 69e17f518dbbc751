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
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** {@code fence-when-isolated}. */
class FenceIT extends SharedSentinels {
  @BeforeAll
  void start() {
    fleet.useRelay();
    startSentinels(3);
  }

  @Test
  void aFencedMasterTakesNoMoreWritesAndIsDemotedBeforeItIsUnpaused() {
    Group group = watch(group(2), "fence-when-isolated yes");
    Writer writer = writer(group, STICKY, sentinel());

    fleet.isolate(sentinel(), group.master());

    events().await("+fence", group);
    Server promoted = group.awaitPromotion();
    writer.awaitStalled();
    List<Long> lostBeforeTheFence = writer.lostOn(promoted);
    int acknowledged = writer.acknowledgedCount();
    // Longer than one pause, so it must have been renewed.
    Wait.throughout(
        ofSeconds(4), () -> assertThat(writer.acknowledgedCount()).isEqualTo(acknowledged));
    fleet.heal();
    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(promoted);
    writer.awaitWritingTo(promoted);
    assertThat(writer.lostOn(promoted)).isEqualTo(lostBeforeTheFence);
  }

  @Test
  void theFenceEndsByItselfWhenItsSentinelDies() {
    Group group = watch(group(1), "fence-when-isolated yes");
    Writer writer = writer(group, STICKY, sentinel());
    fleet.isolate(sentinel(), group.master());
    events().await("+fence", group);
    writer.awaitStalled();

    sentinel().freeze();

    assertThat(group.master().call("SET", "key", "value")).isEqualTo("OK");
  }

  @Test
  void nothingIsFencedByDefaultOrWhileAReplicaKeepsUp() {
    Group unset = watch(group(1));
    Group withReplica = watch(group(1), "fence-when-isolated yes");
    sentinelsOtherThan(sentinel()).forEach(other -> fleet.cut(sentinel(), other));
    fleet.cut(unset.master(), unset.replica(0));

    Wait.throughout(ofSeconds(5), () -> assertThat(events().payloads("+fence")).isEmpty());

    assertThat(events().await("+sdown", withReplica)).startsWith("sentinel ");
  }
}
