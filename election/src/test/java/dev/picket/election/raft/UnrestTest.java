package dev.picket.election.raft;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class UnrestTest {
  private final Unrest unrest = new Unrest();
  private long now;

  private void pass(long millis, boolean led) {
    for (long end = now + millis; now < end; now += 100) {
      if (led) {
        unrest.led(now);
      } else {
        unrest.leaderless(now);
      }
    }
  }

  private void loseLeaders(int count, long tenureMillis) {
    for (int i = 0; i < count; i++) {
      pass(tenureMillis, true);
      pass(800, false);
    }
  }

  @Test
  void leadersThatDieNowAndThenChangeNothing() {
    loseLeaders(20, Unrest.CALM_MILLIS);
    loseLeaders(1, 1_000);

    assertThat(unrest.factor()).isOne();
  }

  @Test
  void leadersThatDoNotLastLengthenTheTimeOutUpToALimit() {
    loseLeaders(3, 1_000);
    assertThat(unrest.factor()).isEqualTo(2);

    loseLeaders(50, 1_000);
    assertThat(unrest.factor()).isEqualTo(8);
  }

  @Test
  void soDoesAnElectionThatDoesNotEnd() {
    pass(2 * Unrest.SLOW_ELECTION_MILLIS, false);
    assertThat(unrest.factor()).isOne();

    pass(100, false);
    assertThat(unrest.factor()).isEqualTo(2);
  }

  @Test
  void calmShortensItStepByStep() {
    loseLeaders(9, 1_000);

    pass(Unrest.CALM_MILLIS, true);
    assertThat(unrest.factor()).isEqualTo(4);
    pass(2 * Unrest.CALM_MILLIS, true);
    assertThat(unrest.factor()).isOne();
  }
}
