package dev.picket.election.raft.ratis;

import static dev.picket.election.raft.ratis.LoneFollower.FIRST;
import static dev.picket.election.raft.ratis.LoneFollower.change;
import static dev.picket.election.raft.ratis.LoneFollower.voters;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

@Execution(ExecutionMode.CONCURRENT)
class VoterGuardTest {
  @RegisterExtension final LoneFollower follower = new LoneFollower();

  @Test
  void aChangeThatArrivesWithTheReplacementOfADeposedLeadersEntriesCounts() throws IOException {
    follower.append(1, FIRST, 0, change(1, 1), change(1, 2));

    follower.append(2, FIRST, 2, voters(2, 1, "a", "b", "c"), voters(2, 2, "a", "b", "c", "d"));

    follower.assertVoters("a", "b", "c", "d");
  }

  @Test
  void aDeposedLeadersChangeGoesWithItsEntries() throws IOException {
    follower.append(1, FIRST, 0, change(1, 1), voters(1, 2, "a", "b", "c", "d"));

    follower.append(2, FIRST, 0, voters(2, 1, "a", "b", "c"));

    follower.assertVoters("a", "b", "c");
  }

  @Test
  void aDelayedAppendDoesNotUndoALaterChange() throws IOException {
    follower.append(1, FIRST, 0, change(1, 1), voters(1, 2, "a", "b", "c", "d"));

    follower.append(1, FIRST, 0, change(1, 1));

    follower.assertVoters("a", "b", "c", "d");
  }

  @Test
  void aSnapshotsVotersStandUntilTheLogNamesOthers() throws IOException {
    follower.sendSnapshot(1, change(1, 3), voters(1, 9, "a", "d", "e"));

    follower.append(1, change(1, 3), 3, change(1, 4));
    follower.assertVoters("a", "d", "e");

    follower.append(1, change(1, 4), 3, voters(1, 5, "a", "c", "d"));
    follower.assertVoters("a", "c", "d");
  }
}
