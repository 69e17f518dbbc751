package dev.picket.sentinel.warmup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import dev.picket.monitor.EventType;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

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
