package dev.picket.election.raft.ratis;

import static dev.picket.election.raft.ratis.LoneFollower.FIRST;
import static dev.picket.election.raft.ratis.LoneFollower.change;
import static dev.picket.election.raft.ratis.LoneFollower.voters;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.LongStream;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

@Execution(ExecutionMode.CONCURRENT)
class SnapshotExchangeTest {
  @RegisterExtension final LoneFollower follower = new LoneFollower();

  @Test
  void aDeposedLeadersSnapshotChangesNoVoters() throws IOException {
    follower.append(2, FIRST, 0, voters(2, 1, "a", "b", "c", "d"));

    follower.sendSnapshot(1, change(1, 9), voters(1, 5, "a", "b"));

    follower.assertVoters("a", "b", "c", "d");
  }

  @Test
  void aDelayedSnapshotDoesNotUndoALaterChange() throws IOException {
    follower.sendSnapshot(1, change(1, 9), FIRST);
    follower.append(1, change(1, 9), 9, voters(1, 10, "a", "b", "c", "d"));

    follower.sendSnapshot(1, change(1, 9), FIRST);

    follower.assertVoters("a", "b", "c", "d");
  }

  @Test
  void aLogThatAgreesWithTheSnapshotKeepsItsLaterVoters() throws IOException {
    follower.append(1, FIRST, 0, change(1, 1), voters(1, 2, "a", "b", "c", "d"));

    follower.sendSnapshot(2, change(1, 1), FIRST);

    follower.assertVoters("a", "b", "c", "d");
  }

  @Test
  void theVotersOfALogThatTheSnapshotReplacesSurviveARestart() throws IOException {
    LogEntryProto four = voters(1, 1, "a", "b", "c", "d");
    follower.append(1, FIRST, 0, four, change(1, 2));

    follower.sendSnapshot(1, change(1, 2), four);
    follower.restart();

    follower.assertVoters("a", "b", "c", "d");
  }

  @Test
  void aDeposedLeadersEntriesThatReachBeyondTheSnapshotAreGoneAfterARestart() throws IOException {
    follower.append(1, FIRST, 0, change(1, 1), voters(1, 2, "a", "b"), change(1, 3), change(1, 4));

    follower.sendSnapshot(2, change(2, 3), voters(2, 1, "a", "b", "c"));
    follower.assertVoters("a", "b", "c");
    follower.append(2, change(2, 3), 3, change(2, 4));
    follower.restart();

    follower.assertVoters("a", "b", "c");
    follower.append(2, change(2, 4), 4, change(2, 5));
  }

  @Test
  void aLogThatAgreesWithTheSnapshotAndReachesBeyondItTakesFurtherEntries() throws IOException {
    follower.append(1, FIRST, 0, change(1, 1), change(1, 2));

    follower.sendSnapshot(1, change(1, 1), FIRST);

    follower.append(1, change(1, 2), 2, change(1, 3));
    assertThat(follower.failure()).isEmpty();
  }

  @Test
  void aCandidateIsJudgedByTheSnapshotEvenIfThatIsSlowToLoad() throws IOException {
    follower.sendSnapshot(1, change(1, 9), FIRST);
    CompletableFuture<Void> endOfStall = new CompletableFuture<>();
    CompletableFuture<Void> stall = follower.stallApplyingUntil(endOfStall);
    follower.append(1, change(1, 9), 12, change(1, 10), change(1, 11), change(1, 12));
    stall.join();
    var unused = endOfStall.completeOnTimeout(null, 1, TimeUnit.SECONDS);

    follower.sendSnapshot(1, change(1, 20), FIRST);

    assertThat(follower.grantsVote(2, change(1, 10))).isFalse();
    assertThat(follower.grantsVote(3, change(1, 20))).isTrue();
  }

  @Test
  void theVotersDoNotFlickerWhileASnapshotIsTakenIn() throws IOException {
    LogEntryProto four = voters(1, 1, "a", "b", "c", "d");
    follower.append(1, FIRST, 1, four);
    AtomicBoolean isOver = new AtomicBoolean();
    CompletableFuture<Set<Integer>> countsSeen =
        CompletableFuture.supplyAsync(
            () -> {
              Set<Integer> counts = new HashSet<>();
              do {
                counts.add(follower.currentVoters().size());
              } while (!isOver.get());
              return counts;
            },
            task -> new Thread(task).start());

    try {
      for (int last = 10; last <= 50; last += 10) {
        follower.sendSnapshot(1, change(1, last), four);
      }
    } finally {
      isOver.set(true);
    }

    assertThat(countsSeen.join()).containsExactly(4);
  }

  @Test
  void votersThatAreStillBeingAppliedDoNotReplaceTheSnapshots() throws IOException {
    LogEntryProto[] backlog =
        LongStream.rangeClosed(1, 50)
            .mapToObj(index -> voters(1, index, "a", "b", "c"))
            .toArray(LogEntryProto[]::new);
    follower.append(1, FIRST, 50, backlog);

    follower.sendSnapshot(1, change(1, 300), voters(1, 200, "a", "b", "c", "d"));

    assertThat(follower.failure()).isEmpty();
    follower.restart();
    follower.assertVoters("a", "b", "c", "d");
  }
}
