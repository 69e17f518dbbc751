package dev.picket.election.raft.ratis;

import static dev.picket.election.raft.TestGroup.eventually;
import static dev.picket.election.raft.ratis.LoneFollower.FIRST;
import static dev.picket.election.raft.ratis.LoneFollower.change;
import static dev.picket.election.raft.ratis.LoneFollower.voters;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.catchIOException;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Crashes and failed writes while a follower takes a snapshot, voters or a term in. */
@Execution(ExecutionMode.CONCURRENT)
class FollowerCrashTest {
  private static final LogEntryProto FIVE = voters(1, 1, "a", "b", "c", "d", "e");

  @RegisterExtension final LoneFollower follower = new LoneFollower();

  @Test
  void aJoinerThatHasHalfASnapshotStartsAgainWithNothing() throws IOException {
    follower.restartEmpty();
    follower.sendChunk(0, 1, change(1, 9), voters(1, 1, "b", "c"));
    assertThat(follower.file("tmp")).isNotEmptyDirectory();

    follower.restart();

    follower.assertVoters();
    assertThat(follower.file("tmp")).doesNotExist();
  }

  @Test
  void votersStoredWithoutTheirSnapshotReplaceADeposedLeaders() throws IOException {
    follower.append(1, FIRST, 0, voters(1, 1, "a", "b"));
    assertThatIOException()
        .isThrownBy(() -> follower.sendChunk(1, 2, change(2, 9), voters(2, 1, "a", "b", "c")));

    follower.restart();

    follower.assertVoters("a", "b", "c");
  }

  @Test
  void aSnapshotThatWasMovedAsideForTheNextComesBack() throws IOException {
    follower.sendSnapshot(1, change(1, 9), FIRST);
    follower.append(1, change(1, 9), 10, change(1, 10));
    Files.move(follower.file("sm"), follower.file("sm.tmp20260101_120000_000"));

    follower.restart();

    follower.append(1, change(1, 10), 10, change(1, 11));
    assertThat(follower.file("sm/snapshot.1_9")).exists();
  }

  @Test
  void aFollowerThatCrashedBeforePurgingItsLogTakesEntriesAgain() throws IOException {
    follower.append(1, FIRST, 0, change(1, 1), change(1, 2));

    follower.crashAfterSnapshot(1, change(1, 9), FIRST);

    follower.append(1, change(1, 9), 9, change(1, 10));
    follower.restart();
    follower.append(1, change(1, 10), 10, change(1, 11));
  }

  @Test
  void aCrashBeforeThePurgeDoesNotBringBackADeposedLeadersVoters() throws IOException {
    follower.append(1, FIRST, 0, change(1, 1), voters(1, 2, "a", "b"));

    follower.crashAfterSnapshot(2, change(2, 9), voters(2, 1, "a", "b", "c"));

    follower.assertVoters("a", "b", "c");
  }

  @Test
  void aSnapshotWhoseVotersCannotBeStoredIsRefused() throws IOException {
    Path obstacle = obstructVotersFile();

    assertThatIOException()
        .isThrownBy(() -> follower.sendSnapshot(1, change(1, 9), FIVE))
        .withMessageContaining("voters");

    Files.delete(obstacle);
    follower.sendSnapshot(1, change(1, 9), FIVE);
    follower.restart();
    follower.assertVoters("a", "b", "c", "d", "e");
  }

  @Test
  void committedVotersThatCannotBeStoredStopTheLogUntilItIsReopened() throws IOException {
    Path obstacle = obstructVotersFile();
    follower.append(1, FIRST, 0, FIVE);

    // The log may stop before the answer or after it.
    var unused = catchIOException(() -> follower.append(1, FIVE, 1));

    eventually().until(() -> follower.failure().isPresent());
    assertThat(follower.failure()).contains("the voters' file cannot be written");
    assertThatIOException().isThrownBy(() -> follower.grantsVote(2, FIVE));
    Files.delete(obstacle);
    follower.restart();
    follower.assertVoters("a", "b", "c", "d", "e");
  }

  @Test
  void aSnapshotIsRefusedIfADeposedLeadersEntriesCannotBeCut() throws IOException {
    follower.append(1, FIRST, 0, change(1, 1), change(1, 2), change(1, 3));
    Path segment = follower.file("current/log_inprogress_0");
    Files.delete(segment);
    Files.createDirectory(segment);

    assertThatIOException().isThrownBy(() -> follower.sendSnapshot(2, change(2, 2), FIRST));

    assertThat(follower.failure()).contains("the log cannot be cut");
    assertThat(follower.file("sm")).isEmptyDirectory();
  }

  @Test
  void aTermThatCouldNotBeStoredIsNotAcknowledgedAtTheNextTry() throws IOException {
    Path obstacle = Files.createDirectory(follower.file("current/raft-meta.tmp"));
    assertThatIOException().isThrownBy(() -> follower.append(2, FIRST, 0));
    Files.deleteIfExists(obstacle);

    assertThatIOException().isThrownBy(() -> follower.append(2, FIRST, 0, change(2, 1)));

    assertThat(follower.failure().orElseThrow()).contains("raft-meta.tmp");
    follower.restart();
    follower.append(2, FIRST, 0, change(2, 1));
  }

  @Test
  void anAppendFromTheStartOfTheLogCommitsNoEntryBeyondItsOwn() throws IOException {
    follower.append(1, FIRST, 0, change(1, 1), voters(1, 2, "a", "b"));
    follower.restart();

    follower.append(2, null, 2, FIRST, change(1, 1));

    follower.append(2, change(1, 1), 2, voters(2, 2, "a", "b", "c"));
    follower.assertVoters("a", "b", "c");
  }

  private Path obstructVotersFile() throws IOException {
    eventually().until(follower::hasApplied);
    return Files.createDirectory(follower.file("current/raft-meta.conf.tmp"));
  }
}
