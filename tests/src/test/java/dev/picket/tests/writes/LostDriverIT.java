package dev.picket.tests.writes;

import static dev.picket.tests.fixture.Writer.Mode.STICKY;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.SharedSentinels;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.fixture.Writer;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** No write depends on the life of the sentinel that drives a failover. */
class LostDriverIT extends SharedSentinels {
  @BeforeAll
  void start() {
    fleet.useRelay();
    startSentinels(3);
  }

  @Test
  void aSwitchoverMayBeAskedOfAnySentinel() {
    Group group = watch(group(2));
    Writer writer = writer(group, STICKY);
    Server master = group.master();

    for (Sentinel asked : sentinels) {
      assertThat(asked.call("SENTINEL", "FAILOVER", group.name())).isEqualTo("OK");
      master = fleet.awaitFailover(group, master);
      writer.awaitWritingTo(master);
    }

    writer.assertNothingLostOn(master);
  }

  @Test
  void theDriverCrashesBetweenThePromotionAndTheDemotion() {
    Group group = watch(group(2));
    Writer writer = writer(group, STICKY);
    Sentinel driver = fleet.awaitLeader();
    driver.call("SENTINEL", "SIMULATE-FAILURE", "crash-after-promotion");

    driver.call("SENTINEL", "FAILOVER", group.name());

    assertThat(driver.exitCode()).isEqualTo(99);
    Server promoted = fleet.awaitFailover(group, group.master());
    writer.awaitWritingTo(promoted);
    writer.assertNothingLostOn(promoted);
  }

  @ParameterizedTest(name = "{0} to server {1}")
  @CsvSource({"SLAVEOF, 0", "ONE, 1"})
  void aRoleChangeOfADeadDriverLandsAfterItsPauseHasRunOut(String word, int server) {
    Group group = watch(group(1));
    Writer writer = writer(group, STICKY);
    Sentinel driver = fleet.awaitLeader();
    Server receiver = group.servers().get(server);
    boolean wasMaster = receiver.isMaster();
    fleet.holdUp(word, driver, receiver, () -> driver.call("SENTINEL", "FAILOVER", group.name()));
    sentinelsOtherThan(driver).forEach(Node::freeze);
    driver.kill();
    Wait.until("the pause has run out", () -> group.master().infoNumber("blocked_clients") == 0);
    group.assertNoPromotionFor(ofSeconds(1));
    fleet.heal();
    Wait.until("the role change has landed", () -> receiver.isMaster() != wasMaster);

    sentinelsOtherThan(driver).forEach(Node::resume);

    Promotions.assertWritesGoOnWithoutLoss(fleet, group, writer);
  }

  @Test
  void thePromotionOfADeadDriverCannotLandOnceItsSuccessorHasMovedOn() {
    Group group = watch(group(1));
    Writer writer = writer(group, STICKY);
    Sentinel driver = fleet.awaitLeader();
    Server target = group.replica(0);
    fleet.holdUp("ONE", driver, target, () -> driver.call("SENTINEL", "FAILOVER", group.name()));
    driver.kill();
    Wait.until(
        "a successor has finished or given up",
        () ->
            sentinelsOtherThan(driver).stream()
                .flatMap(successor -> successor.events().channels(group).stream())
                .anyMatch(channel -> channel.matches("\\+failover-end|-failover-abort")));
    if (fleet.awaitSettled(group).equals(target)) {
      fleet.awaitLeader().call("SENTINEL", "FAILOVER", group.name());
      fleet.awaitFailover(group, target);
    }

    fleet.heal();

    group.assertNoPromotionFor(ofSeconds(1));
    writer.awaitWritingTo(group.master());
    writer.assertNothingLostOn(group.master());
  }

  @Test
  void aSuccessorThawsTheReplicasWhenItCannotFinish() {
    Group group = group(1);
    watch(Promotions.forbid(group), Group.watcherLogin());
    sentinels.forEach(sentinel -> sentinel.set(group, "failover-timeout 3000"));
    Sentinel driver = onlyStarter(group);
    fleet.holdUp("ONE", driver, group.replica(0), group.master()::freeze);
    Promotions.assertWasFrozen(group.replica(0));

    driver.kill();
    group.master().resume();

    assertThat(fleet.awaitSettled(group)).isEqualTo(group.master());
  }
}
