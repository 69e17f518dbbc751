package dev.picket.election.raft.ratis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ElectionTimeoutTest {
  @ParameterizedTest
  @CsvSource({"1, 150", "1000, 250", "5000, 1250", "30000, 1500", "9223372036854775807, 1500"})
  void followsDownAfterBetweenAFloorAndACap(long downAfterMillis, int expected) {
    assertThat(ElectionTimeout.forDownAfter(downAfterMillis)).isEqualTo(expected);
  }

  @Test
  void aChangeKeepsTheQuickerHeartbeatAndTheLongerPatienceForAMoment() {
    ElectionTimeout timeout = new ElectionTimeout();

    timeout.set(1500);
    timeout.set(1000);

    assertThat(timeout.heartbeatMillis()).isEqualTo(125);
    assertThat(timeout.maxRpcTimeoutMs()).isEqualTo(2400);
    await().until(() -> timeout.heartbeatMillis() == 500 && timeout.maxRpcTimeoutMs() == 1600);
  }
}
