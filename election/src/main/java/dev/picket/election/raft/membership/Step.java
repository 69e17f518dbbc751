package dev.picket.election.raft.membership;

import java.util.UUID;

/** A change of membership for this sentinel to make. Reasons are written for the log. */
public sealed interface Step {
  /** Give up the present seat and wait to be added to a group, under a new identity. */
  record Join(UUID group, String reason) implements Step {}

  /** Give up the present seat and start a group of one. */
  record Found(String reason) implements Step {}

  /** As the leader, make a voter of a sentinel that is waiting. */
  record Add(MemberId member) implements Step {}

  /** As the leader, drop a voter that will not vote again. */
  record Remove(MemberId member, String reason) implements Step {}
}
