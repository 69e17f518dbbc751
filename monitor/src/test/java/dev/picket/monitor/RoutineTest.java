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
  private static final int OLD = 1000;

  private final Surroundings world = new Surroundings();
  private boolean peerSaysHello = true;

  @ParameterizedTest
  @CsvSource({"30000, 1000", "4000, 1000", "2000, 500", "1000, 250"})
  void atRestNothingGoesOutEarlyOrLate(long downAfter, long pingPeriod) {
    start(1, downAfter, OLD);
    world.play(20_000);
    assertThat(gaps("PING", master(0))).allMatch(gap -> Math.abs(gap - pingPeriod) < 10);
    assertThat(gaps("PUBLISH", master(0))).allMatch(gap -> gap > 1900 && gap < 2020);
  }

  @Test
  void aRushDoesNotDelayThePingsOfMastersThatAreWell() {
    start(300, 1000, OLD);
    kill(290);
    world.play(4000);
    assertThat(world.monitor.isRushed()).isTrue();
    for (int well = 290; well < 300; well++) {
      assertThat(gaps("PING", master(well))).allMatch(gap -> gap <= 600);
    }
  }

  @Test
  void inARushOnlyTheGroupsThatAreFailingOverGoWithoutHellos() {
    start(10, 1000, OLD);
    kill(9);
    world.play(4000);
    assertThat(world.timesOf("PUBLISH", replica(0))).isEmpty();
    assertThat(world.timesOf("PUBLISH", replica(9))).hasSize(2);

    world.play(3000);
    assertThat(world.timesOf("PUBLISH", replica(0))).as("after the rush").isNotEmpty();
  }

  @Test
  void hellosGoOnWhereAPeerCannotBeReached() {
    start(10, 1000, OLD);
    world.kill(PEER);
    assertThat(hellosInARush()).isPositive();
  }

  @Test
  void hellosGoOnWhereAPeerIsNotHeard() {
    start(10, 1000, OLD);
    peerSaysHello = false;
    assertThat(hellosInARush()).isPositive();
  }

  @Test
  void hellosGoOnToAServerThatHasJustStarted() {
    start(10, 1000, 0);
    assertThat(hellosInARush()).isPositive();
  }

  private int hellosInARush() {
    kill(10);
    world.play(4000);
    assertThat(world.monitor.isRushed()).isTrue();
    return world.timesOf("PUBLISH", replica(0)).size();
  }

  private void start(int masters, long downAfter, int uptimeSeconds) {
    world.listen(PEER);
    for (int i = 0; i < masters; i++) {
      String history = "master_replid:h" + i;
      world.listen(master(i), "run_id:m" + i, "role:master", history);
      world.listen(
          replica(i),
          "run_id:r" + i,
          "uptime_in_seconds:" + uptimeSeconds,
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
    for (int i = 0; peerSaysHello && i < masters; i++) {
      world.monitor.onHello(new Hello(PEER, PEER_ID, 0, "m" + i, master(i), 0).payload());
    }
    world.after(2000, () -> hearPeer(masters));
  }

  /** Returns once they are down. */
  private void kill(int masters) {
    IntStream.range(0, masters).forEach(i -> world.kill(master(i)));
    world.play(1500);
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
