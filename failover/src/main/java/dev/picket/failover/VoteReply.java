package dev.picket.failover;

import dev.picket.election.vote.Ballot;

/** The three items of the reply to {@code SENTINEL IS-MASTER-DOWN-BY-ADDR}. */
public record VoteReply(boolean down, String leader, long leaderEpoch) {
  static VoteReply withoutVote(boolean down) {
    return new VoteReply(down, Ballot.NOBODY, 0);
  }
}
