package dev.picket.sentinel.warmup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import dev.picket.monitor.EventType;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DryCommitsTest {
  private final Stage stage = new Stage();
  private final SharedLog log =
      stage.log(new GroupView("g", GroupView.Role.FOLLOWER, 1, Set.of("a", "b"), Optional.of("a")));
  private final AtomicInteger rounds = new AtomicInteger();
  private final DryCommits commits = new DryCommits(log, stage, rounds::incrementAndGet);

  @Test
  void theyEndAndLeaveNothingInTheLog() {
    commits.run();
    stage.play(60_000);
    assertThat(rounds).hasValue(DryCommits.COMMITS);
    assertThat(log.records()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "picket.noWarmUp, true, 0",
    "picket.warmUpRounds, 0, 0",
    "picket.warmUpRounds, -1, 0",
    "picket.warmUpRounds, 7, 7"
  })
  void eitherFlagSetsTheirNumber(String flag, String value, int expected) {
    System.setProperty(flag, value);
    try {
      new DryCommits(log, stage, rounds::incrementAndGet).run();
    } finally {
      System.clearProperty(flag);
    }
    stage.play(60_000);
    assertThat(rounds).hasValue(expected);
  }

  @Test
  void theyWaitForARealFailover() {
    commits.run();
    commits.event(EventType.SDOWN);
    stage.play(900);
    assertThat(rounds).hasValue(1);
    stage.play(60_000);
    assertThat(rounds).hasValue(DryCommits.COMMITS);
  }
}
