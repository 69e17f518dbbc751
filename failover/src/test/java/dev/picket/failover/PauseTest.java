package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.vote.Ballot;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Pauses in simulated time, on hosts whose clocks are hours apart. */
class PauseTest {
  private final World world = new World(1);
  private final SimulatedFleet fleet = new SimulatedFleet(world, 2, 3, 0, settings -> {}).start();
  private final ModelServer first = fleet.servers.get(0);
  private final PicketNode one = fleet.pickets.get(0);

  private void pause(long millis) {
    List<String> replies = one.pause(millis);
    world.run(100);
    assertThat(replies).containsExactly("OK");
    assertThat(fleet.pickets).allMatch(PicketNode::isPaused);
  }

  @Test
  void aDeadMasterIsReplacedOnlyWhenThePauseExpires() {
    pause(25_000);
    first.crash();
    world.run(24_800);
    assertThat(fleet.events("+try-failover")).isEmpty();
    assertThat(fleet.events("+failover-withheld")).hasSize(3);
    world.run(500);
    assertThat(fleet.events("+switch-master")).hasSize(3);
    assertThat(fleet.events("+pause")).hasSize(3);
    assertThat(fleet.events("-pause")).hasSize(3);
  }

  @Test
  void anySentinelCanResume() {
    pause(600_000);
    first.crash();
    world.run(3_000);
    List<String> replies = fleet.pickets.get(2).resumeFailovers();
    world.run(200);
    assertThat(replies).containsExactly("OK");
    assertThat(fleet.events("+switch-master")).hasSize(3);
  }

  @Test
  void anOperatorsFailoverWorksAndLeavesThePauseOn() {
    pause(600_000);
    one.requestFailover(FailoverRequest.Mode.PLAIN, null);
    world.run(2_000);
    assertThat(fleet.master()).isNotEqualTo(first);
    assertThat(fleet.pickets).allMatch(PicketNode::isPaused);
  }

  @Test
  void restartsNeitherEndAPauseNorStartItAfresh() {
    pause(60_000);
    world.run(45_000);
    fleet.pickets.forEach(Host::crash);
    fleet.pickets.forEach(Host::start);
    world.run(14_000);
    assertThat(fleet.pickets).allMatch(PicketNode::isPaused);
    world.run(Pausing.CHECKPOINT_MILLIS);
    assertThat(fleet.pickets).noneMatch(PicketNode::isPaused);
  }

  @Test
  void withoutAMajorityItIsRefusedButStillExpires() {
    pause(5_000);
    fleet.pickets.subList(1, 3).forEach(Host::crash);
    world.run(2_000);
    assertThat(one.resumeFailovers()).singleElement().asString().startsWith("NOQUORUM");
    assertThat(one.isPaused()).isTrue();
    world.run(3_000);
    assertThat(one.isPaused()).isFalse();
  }

  @Test
  void aPausedSentinelGrantsNoVote() {
    List<VoteReply> replies = new ArrayList<>();
    pause(1_000);
    one.supervisor.isMasterDown(first.address, 5, "candidate", replies::add);
    world.run(1_000);
    one.supervisor.isMasterDown(first.address, 5, "candidate", replies::add);
    world.run(100);
    assertThat(replies).extracting(VoteReply::leader).containsExactly(Ballot.NOBODY, "candidate");
  }

  @Test
  void whereRecordsMeetTheLaterWordHoldsOrElseTheLongerPause() {
    Pause hour = Pause.after(null, "a", 3_600_000, "");
    Pause resumed = hour.withRemaining(0);
    Pause shortened = Pause.after(hour, "b", 1_000, "");
    Pause unrelated = Pause.after(null, "c", 0, "");
    assertMerged(hour, null, 3_600_000);
    assertMerged(hour, resumed, 0);
    assertMerged(hour, shortened, 1_000);
    assertMerged(hour, unrelated, 3_600_000);
  }

  private static void assertMerged(Pause one, Pause other, long remainingMillis) {
    assertThat(Pause.merged(one, other).remainingMillis()).isEqualTo(remainingMillis);
    assertThat(Pause.merged(other, one).remainingMillis()).isEqualTo(remainingMillis);
  }
}
