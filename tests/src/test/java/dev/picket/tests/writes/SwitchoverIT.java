package dev.picket.tests.writes;

import static dev.picket.tests.fixture.Writer.Mode.PLAIN;
import static dev.picket.tests.fixture.Writer.Mode.STICKY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.SharedSentinels;
import dev.picket.tests.fixture.Writer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.exceptions.JedisDataException;

/** {@code SENTINEL FAILOVER} under writing clients. */
class SwitchoverIT extends SharedSentinels {
  @BeforeAll
  void start() {
    fleet.useRelay();
    startSentinels(1);
  }

  @Test
  void switchoversLoseNothingAndCauseNoFullResync() {
    Group group = watch(group(2));
    List<Writer> writers =
        List.of(writer(group, STICKY), writer(group, STICKY), writer(group, PLAIN));
    long fullSyncs = fullSyncs(group);
    Server master = group.master();

    for (int round = 1; round <= 3; round++) {
      assertThat(failOver(group)).isEqualTo("OK");
      master = fleet.awaitFailover(group, master);
      for (Writer writer : writers) {
        writer.awaitWritingTo(master);
      }
    }

    for (Writer writer : writers) {
      writer.assertNothingLostOn(master);
    }
    assertThat(fullSyncs(group)).isEqualTo(fullSyncs);
    assertThat(events().channels(group)).doesNotContain("+failover-uncoordinated");
  }

  @Test
  void toNamesTheTargetWhateverThePriorities() {
    Group group = group(2);
    group.replica(0).config("replica-priority 1");
    watch(group);
    Writer writer = writer(group, STICKY);
    HostAndPort target = group.replica(1).address();

    failOver(group, "TO", target.getHost(), target.getPort(), "COORDINATED");

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(1));
    writer.awaitWritingTo(group.replica(1));
    writer.assertNothingLostOn(group.replica(1));
  }

  @Test
  void aRequestThatCannotBeMetIsRefusedAndChangesNothing() {
    Group group = group(2);
    group.replica(0).config("replica-priority 0");
    watch(group);
    HostAndPort barred = group.replica(0).address();

    for (List<?> options :
        List.<List<?>>of(
            List.of("TO", barred.getHost(), barred.getPort()),
            List.of("TO", "127.0.0.1", fleet.freePort()),
            List.of("TO", barred.getHost()),
            List.of("COORDINATED", "FORCE"))) {
      assertThatThrownBy(() -> failOver(group, options.toArray()), "%s", options)
          .isInstanceOf(JedisDataException.class);
    }

    assertThat(fleet.awaitSettled(group)).isEqualTo(group.master());
    assertThat(events().channels(group)).doesNotContain("+try-failover");
  }

  @Test
  void aTargetThatCannotCatchUpLeavesTheOldMasterInPlace() {
    Group group = watch(group(1), "failover-timeout 3000");
    Writer writer = writer(group, STICKY);
    fleet.cut(group.master(), group.replica(0));
    writer.awaitWritingTo(group.master());

    assertThat(failOver(group)).isEqualTo("OK");

    assertThatThrownBy(() -> failOver(group)).hasMessage("INPROG Failover already in progress");
    assertThat(events().await("-failover-abort", group)).containsPattern("#.*catch");
    writer.awaitWritingTo(group.master());
    fleet.heal();
    assertThat(fleet.awaitSettled(group)).isEqualTo(group.master());
    writer.assertNothingLostOn(group.master());
  }

  @Test
  void forceDoesNotWaitForTheTarget() {
    Group group = watch(group(1), "failover-timeout " + NEVER_MILLIS);
    fleet.cut(group.master(), group.replica(0));
    group.master().call("SET", "never-replicated", "value");

    failOver(group, "FORCE");

    events().await("+switch-master", group);
    assertThat(group.replica(0).call("GET", "never-replicated")).isNull();
    fleet.heal();
    assertThat(fleet.awaitSettled(group)).isEqualTo(group.replica(0));
  }

  @Test
  void aMasterThatDoesNotAnswerIsNotWaitedFor() {
    Group group = watch(group(1), "down-after-milliseconds " + NEVER_MILLIS);
    group.master().freeze();

    failOver(group);

    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(0));
    group.master().resume();
    group.master().awaitFollowing(group.replica(0));
  }

  @Test
  void whereThePauseIsDeniedCoordinatedRefusesAndThePlainFormWarns() {
    Group group = watch(group(1).restrictSentinels(""), Group.watcherLogin());

    assertThatThrownBy(() -> failOver(group, "COORDINATED")).hasMessageContaining("NOPERM");
    assertThat(fleet.awaitSettled(group)).isEqualTo(group.master());

    assertThat(failOver(group)).isEqualTo("OK");
    assertThat(fleet.awaitFailover(group, group.master())).isEqualTo(group.replica(0));
    assertThat(events().await("+failover-uncoordinated", group)).contains("NOPERM");
  }

  @Test
  void thePauseEndsByItselfWhenTheOnlySentinelDies() {
    Group group = watch(group(1), "failover-timeout 3000");
    Writer writer = writer(group, STICKY);
    // The master has been paused by the time it is told to step down.
    fleet.holdUp("SLAVEOF", sentinel(), group.master(), () -> failOver(group));

    sentinel().kill();

    writer.awaitWritingTo(group.master());
    fleet.heal();
    reviveSentinels();
    Promotions.assertWritesGoOnWithoutLoss(fleet, group, writer);
  }

  private Object failOver(Group group, Object... options) {
    return sentinel()
        .call(
            Stream.concat(Stream.of("SENTINEL", "FAILOVER", group.name()), Stream.of(options))
                .toArray());
  }

  private static long fullSyncs(Group group) {
    return group.servers().stream().mapToLong(server -> server.infoNumber("sync_full")).sum();
  }
}
