package dev.picket.election;

import java.util.Optional;
import java.util.Set;

/**
 * What this member knows of its Raft group. Members are named by their sentinel ids.
 *
 * @param groupId changes when this member moves to another group; empty while it has none
 * @param voters empty until this member is one of them; during a change, the old and the new ones
 * @param leader empty while no leader is known to be in touch and ready
 */
public record GroupView(
    String groupId, Role role, long term, Set<String> voters, Optional<String> leader) {
  /** Before the group has started. */
  public static final GroupView NONE =
      new GroupView("", Role.FOLLOWER, 0, Set.of(), Optional.empty());

  /** This member's part in the group. */
  public enum Role {
    LEADER,
    FOLLOWER,
    CANDIDATE
  }
}
