package dev.picket.election.raft.ratis;

import static dev.picket.election.raft.TestGroup.eventually;
import static dev.picket.election.raft.ratis.LoneFollower.FIRST;
import static dev.picket.election.raft.ratis.LoneFollower.change;
import static dev.picket.election.raft.ratis.LoneFollower.voters;
import static java.util.Comparator.comparing;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.apache.ratis.util.function.CheckedRunnable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** A power cut undoes a rename until its folder is synced. The flight recorder shows the syncs. */
@Execution(ExecutionMode.CONCURRENT)
class PowerCutTest {
  private static final String FOLDER = "current";
  private static final String TERM = "raft-meta.tmp";
  private static final String VOTERS = "raft-meta.conf.tmp";

  @RegisterExtension final LoneFollower follower = new LoneFollower();
  @TempDir Path scratch;

  @BeforeEach
  void awaitTheFirstVoters() {
    eventually().until(follower::hasApplied);
  }

  @Test
  void aVoteLastsBeforeItIsGiven() throws IOException {
    List<String> synced = syncedDuring(() -> assertThat(follower.grantsVote(2, FIRST)).isTrue());

    assertThat(synced).endsWith(TERM, FOLDER);
  }

  @Test
  void aTermLastsBeforeItIsAcknowledged() throws IOException {
    assertThat(syncedDuring(() -> follower.append(2, FIRST, 0))).endsWith(TERM, FOLDER);
  }

  @Test
  void aCandidatesOwnVoteLastsBeforeItAsksForOthers() throws IOException {
    List<String> synced = syncedDuring(() -> eventually().until(follower.letStand()::isDone));

    assertThat(synced).containsSequence(TERM, FOLDER);
  }

  @Test
  void votersLastBeforeTheSnapshotThatCoversThem() throws IOException {
    List<String> synced =
        syncedDuring(() -> follower.sendSnapshot(1, change(1, 9), voters(1, 1, "a", "b")));

    assertThat(synced).containsSubsequence(VOTERS, FOLDER, "snapshot.1_9.md5.tmp");
  }

  @Test
  void aNewSegmentsNameLastsBeforeItsEntriesCount() throws IOException {
    List<String> synced = syncedDuring(() -> follower.append(2, FIRST, 0, change(2, 1)));

    assertThat(synced).endsWith("log_inprogress_1", FOLDER, "log_inprogress_1");
  }

  @Test
  void soDoesThatOfASegmentWhichReplacesADeposedLeaders() throws IOException {
    follower.append(2, FIRST, 0, change(2, 1));

    List<String> synced = syncedDuring(() -> follower.append(3, FIRST, 0, change(3, 1)));

    assertThat(synced).endsWith(FOLDER, "log_inprogress_1");
  }

  @Test
  void anEntryOfTheSameTermCostsOneSync() throws IOException {
    assertThat(syncedDuring(() -> follower.append(1, FIRST, 0, change(1, 1))))
        .containsExactly("log_inprogress_0");
  }

  /** The names of the follower's files and folders, in the order in which they were synced. */
  private List<String> syncedDuring(CheckedRunnable<IOException> action) throws IOException {
    Path events = Files.createTempFile(scratch, "syncs", ".jfr");
    try (Recording recording = new Recording()) {
      recording.enable("jdk.FileForce").withoutThreshold();
      recording.start();
      action.run();
      recording.stop();
      recording.dump(events);
    }
    return RecordingFile.readAllEvents(events).stream()
        .sorted(comparing(RecordedEvent::getEndTime))
        .map(event -> Path.of(String.valueOf(event.getString("path"))))
        .filter(path -> path.startsWith(follower.file("")))
        .map(path -> path.getFileName().toString())
        .toList();
  }
}
