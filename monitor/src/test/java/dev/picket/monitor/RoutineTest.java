package dev.picket.monitor;

import static dev.picket.monitor.Surroundings.master;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.link.Address;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How often pings and hellos go out, at rest and while many masters are down. */
class RoutineTest {
  private static final String PEER_ID = "b".repeat(40);
  private static final Address PEER = new Address("127.0.0.3", 1);

  private final Surroundings world = new Surroundings();

  @ParameterizedTest
  @CsvSource({"30000, 1000", "4000, 1000", "2000, 500", "1000, 250"})
  void atRestNothingGoesOutEarlyOrLate(long downAfter, long pingPeriod) {
    start(1, downAfter);
    world.play(20_000);
    assertThat(gaps("PING", master(0))).allMatch(gap -> Math.abs(gap - pingPeriod) < 10);
    assertThat(gaps("PUBLISH", master(0))).allMatch(gap -> gap > 1900 && gap < 2020);
  }

  @Test
  void aRushDoesNotDelayThePingsOfMastersThatAreWell() {
    start(300, 1000);
    kill(290);
    world.play(4000);
    assertThat(world.monitor.isRushed()).isTrue();
    for (int well = 290; well < 300; well++) {
      assertThat(gaps("PING", master(well))).allMatch(gap -> gap <= 600);
    }
  }

  @ParameterizedTest
  @CsvSource({"7, 2", "8, 0"})
  void inARushTheReplicasOfADeadMasterGetNoExtraInfo(int dead, int readings) {
    start(10, 1000);
    IntStream.range(0, dead).forEach(i -> world.kill(master(i)));
    world.play(2800);
    assertThat(world.timesOf("INFO", replica(0))).hasSize(readings);
  }

  @Test
  void aRushEndsFiveSecondsAfterTheLastFailover() {
    start(30, 1000);
    kill(30);
    keepRushGoing(5);
    world.play(4900);
    assertThat(world.monitor.isRushed()).isTrue();
    world.play(1000);
    assertThat(world.monitor.isRushed()).isFalse();
  }

  @Test
  void aRushInWhichNothingCanBeDoneEndsAfterFiveSeconds() {
    start(30, 1000);
    kill(30);
    world.play(5500);
    assertThat(world.monitor.isRushed()).isFalse();
  }

  @Test
  void failoversDoNotKeepARushGoingForMoreThanAMinute() {
    start(30, 1000);
    kill(30);
    keepRushGoing(19);
    assertThat(world.monitor.isRushed()).isTrue();
    world.play(3500);
    assertThat(world.monitor.isRushed()).isFalse();
  }

  @Test
  void inARushClosedHelloLinksAreReopenedForTheNextHello() {
    start(10, 1000);
    kill(10);
    world.play(100);
    for (int i = 0; i < 20 && world.timesOf("PUBLISH", replica(0)).isEmpty(); i++) {
      world.play(100);
    }
    long last = world.timesOf("PUBLISH", replica(0)).get(0);
    world.closeLinks(replica(0));
    world.play(2100);
    assertThat(world.monitor.isRushed()).isTrue();
    assertThat(world.timesOf("PUBLISH", replica(0)).get(0) - last).isBetween(1500L, 2100L);
  }

  @ParameterizedTest
  @CsvSource({"0, true, true", "1, false, true", "1, true, false"})
  void inARushOneSentinelGreetsAServerThatWasFailedOver(
      long configEpoch, boolean anotherActsFirst, boolean greets) {
    world.configEpoch = configEpoch;
    world.monitor.askWhoActsFirst(watch -> anotherActsFirst);
    start(10, 1000);
    kill(10);
    world.closeLinks(replica(0));
    world.play(3000);
    assertThat(world.monitor.isRushed()).isTrue();
    assertThat(!world.timesOf("PUBLISH", replica(0)).isEmpty()).isEqualTo(greets);
    assertThat(world.timesOf("SUBSCRIBE", replica(0))).isEmpty();
  }

  @Test
  void aLongRushKeepsHelloLinksClosedForSixSecondsAtMost() {
    world.configEpoch = 1;
    world.monitor.askWhoActsFirst(watch -> true);
    start(20, 1000);
    kill(10);
    world.closeLinks(replica(0));
    world.after(2000, () -> IntStream.range(10, 20).forEach(i -> world.kill(master(i))));
    world.play(6300);
    assertThat(world.monitor.isRushed()).isTrue();
    assertThat(world.timesOf("SUBSCRIBE", replica(0))).hasSize(1);
    assertThat(world.timesOf("PUBLISH", replica(0))).isNotEmpty();
  }

  @Test
  void inALargeFleetAReplicaGetsHellosOfItsOwnOnceItsMasterIsGone() {
    start(300, 30_000);
    world.play(4000);
    assertThat(world.timesOf("PUBLISH", replica(0))).isEmpty();
    kill(1);
    world.play(2000);
    assertThat(world.timesOf("PUBLISH", replica(0))).isNotEmpty();
  }

  private void start(int masters, long downAfter) {
    world.listen(PEER);
    for (int i = 0; i < masters; i++) {
      String history = "master_replid:h" + i;
      world.listen(master(i), "run_id:m" + i, "role:master", history);
      world.listen(
          replica(i),
          "run_id:r" + i,
          "role:slave",
          "master_host:" + master(i).host(),
          "master_port:" + master(i).port(),
          "master_link_status:up",
          history);
      world.watch(i, downAfter, List.of(replica(i)), Map.of(PEER_ID, PEER));
    }
    world.monitor.start();
    hearPeer(masters);
    world.play(15_000);
  }

  private void hearPeer(int masters) {
    for (int i = 0; i < masters; i++) {
      world.monitor.onHello(new Hello(PEER, PEER_ID, 0, "m" + i, master(i), 0).payload());
    }
    world.after(2000, () -> hearPeer(masters));
  }

  /** Returns 1.5 s later. */
  private void kill(int masters) {
    IntStream.range(0, masters).forEach(i -> world.kill(master(i)));
    world.play(1500);
  }

  /** Fails one master over every 3 s. */
  private void keepRushGoing(int failovers) {
    for (int i = 0; i < failovers; i++) {
      world.play(3000);
      assertThat(world.monitor.isRushed()).isTrue();
      world.listen(replica(i), "run_id:r" + i, "role:master", "master_replid:h" + i);
      world.monitor.find("m" + i).adopt(new Configuration(replica(i), 1), null);
    }
  }

  private List<Long> gaps(String word, Address to) {
    List<Long> times = world.timesOf(word, to);
    assertThat(times).hasSizeGreaterThan(2);
    return IntStream.range(1, times.size()).mapToObj(i -> times.get(i) - times.get(i - 1)).toList();
  }

  private static Address replica(int number) {
    return new Address("127.0.0.2", 1 + number);
  }
}
