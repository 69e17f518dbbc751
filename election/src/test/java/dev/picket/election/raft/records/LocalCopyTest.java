package dev.picket.election.raft.records;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog.Outcome;
import dev.picket.resp.link.Loop;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class LocalCopyTest {
  private final ManualLoop loop = new ManualLoop();
  private final List<Batch> sent = new ArrayList<>();
  private final List<Outcome> outcomes = new ArrayList<>();
  private final LocalCopy copy =
      new LocalCopy(new Proposals(loop, 7, (batch, onFailure) -> sent.add(batch)));

  @BeforeEach
  void electALeader() {
    show("g1", 1, Map.of());
  }

  @Test
  void aChangeProposedInOneGroupIsNeverSentToTheNext() {
    propose("value");

    show("g2", 1, Map.of());
    loop.advance(0);

    assertThat(sent).isEmpty();
    assertThat(outcomes).containsExactly(unknown("this sentinel has left the Raft group"));
  }

  @Test
  void aNewLeaderSettlesWhatItCommittedAndNothingIsSentAgain() {
    propose("kept");
    propose("lost");
    loop.advance(0);

    show("g1", 2, Map.of(sent.get(0).changes().get(0).ticket(), new Outcome.Committed(1)));
    loop.advance(2 * Proposals.TIMEOUT_MILLIS);

    assertThat(sent).hasSize(1);
    assertThat(outcomes)
        .containsExactly(new Outcome.Committed(1), unknown("the Raft leader has changed"));
  }

  @Test
  void aCommitAfterTheTimeOutIsNotReportedAgain() {
    propose("slow");
    loop.advance(Proposals.TIMEOUT_MILLIS);

    show("g1", 1, Map.of(sent.get(0).changes().get(0).ticket(), new Outcome.Committed(1)));

    assertThat(outcomes).containsExactly(unknown("no majority answered in time"));
  }

  @Test
  void refusalsComeAtOnceButNeverFromInsideTheCall() {
    propose("€".repeat(Change.VALUE_BYTES_MAX / 3 + 1));
    copy.update(GroupView.NONE, Map.of(), Map.of());
    propose("value");
    assertThat(outcomes).isEmpty();

    loop.advance(0);

    assertThat(outcomes)
        .containsExactly(
            unknown("the key or the value is too long for the log"),
            unknown("there is no Raft leader"));
  }

  @Test
  void whatIsInFlightIsBoundedAndPackedIntoEntriesThatTheLeaderAccepts() throws IOException {
    for (int i = 0; i <= Proposals.IN_FLIGHT_MAX; i++) {
      propose("\0\ud800" + "x".repeat(100));
    }
    loop.advance(0);

    assertThat(outcomes).containsExactly(unknown("too many changes are in flight"));
    assertThat(sent).hasSizeBetween(2, 10);
    for (Batch batch : sent) {
      assertThat(Batch.decode(batch.encode())).isEqualTo(batch);
    }
  }

  private void propose(String value) {
    copy.compareAndSet("key", 0, value, outcomes::add);
  }

  private void show(String group, long term, Map<Long, Outcome> decided) {
    copy.update(
        new GroupView(group, GroupView.Role.FOLLOWER, term, Set.of("a", "b"), Optional.of("b")),
        Map.of(),
        decided);
  }

  private static Outcome unknown(String cause) {
    return new Outcome.Unknown(cause);
  }

  private static final class ManualLoop implements Loop {
    private record Task(long dueMillis, Runnable body) {}

    private final List<Task> tasks = new ArrayList<>();
    private long now = 1;

    @Override
    public long nowMillis() {
      return now;
    }

    @Override
    public Timer after(long delayMillis, Runnable body) {
      Task task = new Task(now + delayMillis, body);
      tasks.add(task);
      return () -> tasks.remove(task);
    }

    void advance(long millis) {
      runDue();
      now += millis;
      runDue();
    }

    private void runDue() {
      while (true) {
        Optional<Task> due = tasks.stream().filter(task -> task.dueMillis() <= now).findFirst();
        if (due.isEmpty()) {
          return;
        }
        tasks.remove(due.get());
        due.get().body().run();
      }
    }
  }
}
