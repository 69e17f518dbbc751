package dev.picket.election.raft.ratis;

import static dev.picket.election.raft.TestGroup.eventually;
import static dev.picket.election.raft.ratis.LoneFollower.FIRST;
import static dev.picket.election.raft.ratis.LoneFollower.change;
import static dev.picket.election.raft.ratis.LoneFollower.voters;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.storage.RaftStorageMetadata;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** One member as a voter and as a candidate, in the cases that Ratis gets wrong by itself. */
@Execution(ExecutionMode.CONCURRENT)
class ElectionTest {
  private static final LogEntryProto WITH_D = voters(1, 2, "a", "b", "c", "d");

  @RegisterExtension final LoneFollower member = new LoneFollower();

  @Test
  void aNewcomerWhoseArrivalWasMissedGetsTheTermsOnlyVote() throws IOException {
    eventually().until(() -> member.grants(member.vote("d", 1, WITH_D).setPreVote(true)));
    assertThat(term()).isEqualTo(1);

    assertThat(member.grants(member.vote("d", 2, WITH_D))).isTrue();

    assertThat(member.grants(member.vote("c", 2, WITH_D))).isFalse();
    member.restart();
    assertThat(member.grants(member.vote("e", 2, WITH_D))).isFalse();
    assertThat(member.grants(member.vote("d", 1, WITH_D))).isFalse();
    assertThat(member.grants(member.vote("d", 2, WITH_D))).isTrue();
  }

  @Test
  void aStrangerWhoseLogIsBehindGetsNoVoteAndRaisesNoTerm() throws IOException {
    member.sendSnapshot(1, change(1, 9), FIRST);
    member.restart();

    assertThat(member.grants(member.vote("d", 2, WITH_D))).isFalse();
    assertThat(member.grants(member.vote("d", 2, change(1, 8)))).isFalse();
    assertThat(term()).isEqualTo(1);
  }

  @Test
  void aCandidateWhoseRemovalWasNeverCommittedGetsAVote() throws IOException {
    member.append(1, FIRST, 0, changing(FIRST, voters(1, 1, "a", "b")));
    member.restart();

    assertThat(member.grants(member.vote("c", 3, change(2, 1)))).isTrue();
  }

  @Test
  void aMemberThatIsNotAmongItsOwnVotersVotesButNeverStands() throws IOException {
    LogEntryProto leaving = changing(FIRST, voters(1, 1, "b", "c"));
    member.append(1, FIRST, 0, leaving);
    member.restart();

    assertThat(member.grants(member.vote("c", 2, leaving))).isTrue();

    // Ratis closes a member that stands without being listed.
    eventually().during(Duration.ofMillis(1500)).until(() -> member.failure().isEmpty());
  }

  @Test
  void aRefusedStrangerDoesNotEndAnElection() throws IOException {
    member.restart();
    eventually().until(member.letStand()::isDone);

    assertThat(member.grants(member.vote("d", 2, WITH_D))).isFalse();

    assertThat(member.division().getInfo().isCandidate()).isTrue();
  }

  @Test
  void aClosedMemberStoresNoTerm() throws IOException {
    member.division().close();

    assertThatIOException().isThrownBy(() -> member.sendChunk(0, 7, change(7, 9), FIRST));
    assertThatIOException().isThrownBy(() -> member.grants(member.vote("d", 7, WITH_D)));

    assertThat(member.file("current/raft-meta")).content().contains("term=1");
  }

  @Test
  void aCandidateDoesNotLeadATermThatItHasNotWon() throws Exception {
    eventually().until(member.letStand()::isDone);
    RaftServer.Division division = member.division();
    // The last step of an election, which may come late, from one that was won in an earlier term.
    Method lead = division.getClass().getDeclaredMethod("changeToLeader");
    lead.setAccessible(true);

    assertThatException().isThrownBy(() -> lead.invoke(division));

    assertThat(member.failure()).contains("it was about to lead a term that it had not won");
    assertThat(division.getRaftLog().getNextIndex()).isEqualTo(1);
  }

  @Test
  void aMemberStillStandsAfterASnapshotChunkCameOutOfOrder() {
    RatisInternals.startVoting(member.division());
    assertThatIOException().isThrownBy(() -> member.sendChunk(1, 1, change(1, 9), FIRST));

    var candidacy = member.letStand();

    eventually().until(candidacy::isDone);
    assertThat(candidacy).isCompletedWithValue(2L);
  }

  @Test
  void aCandidateThatCannotStoreItsTermSaysSo() throws IOException {
    Files.createDirectory(member.file("current/raft-meta.tmp"));

    var candidacy = member.letStand();

    eventually().until(() -> member.failure().isPresent());
    assertThat(candidacy).isNotDone();
  }

  @Test
  void anElectionsLateWriteUndoesNeitherALaterTermNorAVote() throws IOException {
    assertThat(member.grantsVote(3, FIRST)).isTrue();
    RaftServer.Division division = member.division();

    division.getRaftLog().persistMetadata(RaftStorageMetadata.valueOf(3, null));
    division.getRaftLog().persistMetadata(RaftStorageMetadata.valueOf(2, division.getId()));

    assertThat(member.file("current/raft-meta")).content().contains("term=3", "votedFor=c");
  }

  @Test
  void aReplyWaitsForATermThatAnElectionIsStillWriting() throws Exception {
    FutureTask<Boolean> reply =
        new FutureTask<>(() -> member.grants(member.vote("c", 1, FIRST).setPreVote(true)));
    Thread serving = new Thread(reply);
    synchronized (member.division().getRaftStorage().getMetadataFile()) {
      var unused = member.letStand();
      eventually().until(() -> term() == 2);
      serving.start();
      eventually().until(() -> serving.getState() == Thread.State.TIMED_WAITING);
    }

    assertThat(reply.get()).isTrue();
    assertThat(member.failure()).isEmpty();
  }

  private static LogEntryProto changing(LogEntryProto from, LogEntryProto to) {
    return to.toBuilder()
        .setConfigurationEntry(
            to.getConfigurationEntry().toBuilder()
                .addAllOldPeers(from.getConfigurationEntry().getPeersList()))
        .build();
  }

  private long term() {
    return member.division().getInfo().getCurrentTerm();
  }
}
