package dev.picket.tests.writes;

import static dev.picket.tests.fixture.Writer.Mode.STICKY;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.SharedSentinels;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.fixture.Writer;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** A master that restarts before anyone has missed it. */
class EmptyRestartIT extends SharedSentinels {
  private static final String NEVER_DOWN = "down-after-milliseconds " + NEVER_MILLIS;

  @BeforeAll
  void start() {
    startSentinels(1);
  }

  @Test
  void aMasterThatLoadedNothingIsReplacedEvenIfAClientHasWrittenToIt() {
    Group group = watch(group(2), NEVER_DOWN);
    Writer writer = write(group);

    sentinel().freeze();
    restartWithRedisDefaultSyncDelay(group.master(), Server::killAndLoseData);
    group.master().call("SETRANGE", "more-than-the-replicas-ever-got", 0, "x".repeat(100_000));
    sentinel().resume();

    assertReplacedWithoutLoss(group, writer);
  }

  @Test
  void aMasterThatLoadedAnOldSnapshotIsReplaced() {
    Group group = watch(group(2), NEVER_DOWN);
    group.master().call("SET", "old", "value");
    group.master().call("SAVE");
    Writer writer = write(group);

    restartWithRedisDefaultSyncDelay(group.master(), Server::kill);

    assertReplacedWithoutLoss(group, writer);
  }

  @Test
  void replicasThatCannotBePromotedAreHeldBackFromTheEmptyMaster() {
    Group group = watch(group(1).config("replica-priority 0"), NEVER_DOWN, "failover-timeout 1000");
    Writer writer = write(group);

    restartWithRedisDefaultSyncDelay(group.master(), Server::killAndLoseData);

    assertThat(events().await("+slave-held", group))
        .startsWith("slave " + group.replica(0).address());
    group.master().call("CONFIG", "SET", "repl-diskless-sync-delay", 0);
    Wait.throughout(ofSeconds(3), () -> writer.assertNothingLostOn(group.replica(0)));
    group.replica(0).call("CONFIG", "SET", "replica-priority", 100);
    assertReplacedWithoutLoss(group, writer);
  }

  @Test
  void aMasterThatReloadedItsAppendOnlyFileStays() {
    Group group = group(1);
    group.master().config("appendonly yes");
    watch(group, NEVER_DOWN);
    Writer writer = write(group);

    group.master().restart();

    assertStays(group);
    writer.assertNothingLostOn(group.master());
  }

  @Test
  void aMasterThatSavedAsItStoppedStays() {
    Group group = group(1);
    group.master().config("save 3600 1");
    watch(group, NEVER_DOWN);
    Writer writer = write(group);

    assertThat(group.master().terminate()).isZero();
    group.master().start();

    assertStays(group);
    writer.assertNothingLostOn(group.master());
  }

  @Test
  void anEmptyMasterOfEmptyReplicasStaysAndGetsNoMarkerKey() {
    Group group = watch(group(1), NEVER_DOWN);

    group.master().killAndLoseData();
    group.master().config("repl-diskless-sync yes", "repl-diskless-sync-delay 2");
    group.master().start();

    assertStays(group);
    assertThat(group.master().call("DBSIZE")).isEqualTo(0L);
  }

  private Writer write(Group group) {
    Writer writer = writer(group, STICKY.confirmedBy(group.replicas().size()));
    writer.close();
    return writer;
  }

  /** For these five seconds the replicas of a restarted master still have their data. */
  private static void restartWithRedisDefaultSyncDelay(Server master, Consumer<Server> stop) {
    stop.accept(master);
    master.config("repl-diskless-sync yes", "repl-diskless-sync-delay 5");
    master.start();
  }

  private void assertReplacedWithoutLoss(Group group, Writer writer) {
    events().await("+master-lost-data", group);
    writer.assertNothingLostOn(fleet.awaitFailover(group, group.master()));
    writer.assertNothingLostOn(group.master());
  }

  private void assertStays(Group group) {
    events().await("+reboot", group);
    assertThat(fleet.awaitSettled(group)).isEqualTo(group.master());
    group.assertNoPromotionFor(ofSeconds(1));
    assertThat(events().channels(group)).doesNotContain("+master-lost-data", "+try-failover");
  }
}
