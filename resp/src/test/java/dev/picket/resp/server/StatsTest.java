package dev.picket.resp.server;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class StatsTest {
  @Test
  void aTickRightAfterALateOneDoesNotSetTheRate() {
    Stats stats = new Stats();
    stats.sample(1000);
    stats.commands = 1999;
    stats.sample(2999);
    stats.sample(3000);
    assertThat(stats.commandsPerSecond()).isEqualTo(1000);
  }
}
