package dev.picket.election.raft.ratis;

/** The calls between Ratis servers. Their names are operations of the PICKET command. */
public enum RaftCall {
  VOTE,
  APPEND,
  SNAPSHOT,
  /** Asks a follower to stand for election at once, to hand the lead over. */
  LEAD
}
