package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A master without replicas, and what happens to it between two readings by the sentinel. */
class FirstReplicaScenarioTest extends Scenario {
  private static final long SYNC_MILLIS = 100;

  @ParameterizedTest
  @CsvSource({"100, true", "100, false", "10000, false"})
  void aHandOverToTheFirstReplicaIsAdopted(long aloneMillis, boolean readAsLoading) {
    leaveTheMasterAlone(aloneMillis, readAsLoading);
    second.start();
    await(SYNC_MILLIS, () -> second.follows(first));
    first.write();
    mishaps.handOver(first, second);
    Writes handedOver = second.data;
    world.healNetwork();

    awaitMaster(second, 10_000);
    assertThat(second.data.shared(handedOver)).isEqualTo(handedOver.count);
  }

  @Test
  void aMasterThatTakesAReplicaAndThenCopiesAStrangerMakesNoMemberOfIt() {
    leaveTheMasterAlone(10_000, false);
    second.start();
    await(SYNC_MILLIS, () -> second.follows(first));
    ModelServer stranger = copyAStranger();
    world.healNetwork();
    world.run(3_000);
    passThroughAPromotion(stranger);

    assertLeftAlone();
  }

  @Test
  void aStrangerThatIsPromotedRightAfterTheMasterCopiedItStaysOne() {
    leaveTheMasterAlone(10_000, false);
    passThroughAPromotion(copyAStranger());
    world.healNetwork();

    assertLeftAlone();
  }

  /** Ends with the sentinel's last reading of the master, until the network heals. */
  private void leaveTheMasterAlone(long millis, boolean readAsLoading) {
    start(1, 1, 0, settings -> {});
    List.of(second, third, first).forEach(Host::crash);
    first.readsAsLoading = readAsLoading;
    first.start();
    world.run(millis);
    first.readsAsLoading = false;
    fleet.servers.forEach(server -> world.separate(fleet.pickets.get(0), server, true));
  }

  private ModelServer copyAStranger() {
    ModelServer stranger = mishaps.strangerAt(third);
    mishaps.demote(first, third.address);
    await(SYNC_MILLIS, () -> first.ids().equals(stranger.ids()));
    return stranger;
  }

  /** Its replicas go on under its next id, as an old master does after a hand-over. */
  private void passThroughAPromotion(ModelServer stranger) {
    stranger.follow(null);
    first.follow(third.address);
    await(SYNC_MILLIS, () -> first.ids().equals(stranger.ids()));
  }

  private void assertLeftAlone() {
    world.run(15_000);
    assertThat(fleet.events("+switch-master")).as(world::trace).isEmpty();
  }
}
