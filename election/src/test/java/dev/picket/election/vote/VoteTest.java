package dev.picket.election.vote;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class VoteTest {
  @Test
  void theFirstToAskGetsTheEpochsOnlyVote() {
    Ballot ballot = new Ballot(0);
    assertThat(ballot.cast("a", 1, 1)).isTrue();
    assertThat(ballot.cast("b", 1, 1)).isFalse();
    assertThat(ballot.leader()).isEqualTo("a");
    assertThat(ballot.isSaved()).isFalse();
    ballot.saved(1);
    assertThat(ballot.isSaved()).isTrue();
  }

  @Test
  void thereIsNoVoteInASavedOrAPastEpoch() {
    Ballot restarted = new Ballot(4);
    assertThat(restarted.cast("a", 4, 4)).isFalse();
    assertThat(restarted.cast("a", 5, 6)).isFalse();
    assertThat(restarted.leader()).isEqualTo(Ballot.NOBODY);
  }

  @Test
  void winningTakesTheMajorityAndTheQuorum() {
    Tally tally = new Tally("me", 3, 3, 3);
    tally.count("b", "me", 3);
    assertThat(tally.result()).isEqualTo(Tally.Result.OPEN);
    tally.count("c", "me", 3);
    assertThat(tally.result()).isEqualTo(Tally.Result.WON);
    assertThat(new Tally("me", 3, 3, 1).result()).isEqualTo(Tally.Result.OPEN);
  }

  @Test
  void aRivalThatCouldStillWinIsLostTo() {
    Tally tally = new Tally("me", 3, 3, 2);
    tally.count("b", "b", 3);
    assertThat(tally.resultWithoutFurtherAnswers()).isEqualTo(Tally.Result.LOST);
    tally.count("c", "c", 3);
    assertThat(tally.result()).isEqualTo(Tally.Result.SPLIT);
  }

  @Test
  void aVoteFromAnotherEpochIsNoVote() {
    Tally earlier = new Tally("me", 3, 2, 1);
    earlier.count("b", "me", 2);
    assertThat(earlier.result()).isEqualTo(Tally.Result.SPLIT);
    Tally later = new Tally("me", 3, 3, 1);
    later.count("b", "me", 4);
    later.count("c", "c", 4);
    assertThat(later.result()).isEqualTo(Tally.Result.LOST);
  }
}
