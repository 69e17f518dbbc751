package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.Configuration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** An operator removes or resets a master while its only watcher is changing it. */
class InterruptionScenarioTest extends Scenario {
  @Test
  void aSwitchoverThatIsRemovedBeforeThePromotionGivesTheMasterItsPartBack() {
    PicketNode only = startAlone();
    world.delay(only, second, 20);
    only.requestFailover(FailoverRequest.Mode.PLAIN, second.address);
    await(2_000, () -> !first.isMaster());

    only.supervisor.remove(only.watch());

    await(2_000, () -> first.isMaster() && second.follows(first) && third.follows(first));
  }

  @Test
  void aFailoverThatIsRemovedAfterItsAnnouncementLeavesNoReplicaFrozen() {
    world = new World(1);
    fleet = new SimulatedFleet(world, 3, 1, 0, settings -> {}).start();
    List<ModelServer> replicas = fleet.servers.subList(1, 4);
    // The first to be repointed cannot finish, so the second waits for its slot.
    replicas.forEach(one -> replicas.forEach(other -> world.separate(one, other, true)));
    fleet.servers.get(0).crash();
    world.run(3_000);
    ModelServer promoted = fleet.master();
    assertThat(replicas).anyMatch(one -> !one.isMaster() && one.upstream.port() == 0);
    PicketNode only = fleet.pickets.get(0);

    only.supervisor.remove(only.watch());

    world.healNetwork();
    await(5_000, () -> replicas.stream().filter(one -> one.follows(promoted)).count() == 2);
  }

  @Test
  void aResetWhileANewMasterIsBeingSavedStillTellsOfTheSwitch() {
    PicketNode only = startAlone();
    only.watch().adopt(new Configuration(second.address, 1), null);

    only.reset();

    assertThat(only.configuration().master()).isEqualTo(first.address);
    await(300, () -> fleet.events("+switch-master").size() == 1);
    assertThat(only.configuration()).isEqualTo(new Configuration(second.address, 1));
  }

  private PicketNode startAlone() {
    start(1, 1, 0, settings -> {});
    return fleet.pickets.get(0);
  }
}
