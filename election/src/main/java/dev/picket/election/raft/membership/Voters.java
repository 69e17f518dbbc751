package dev.picket.election.raft.membership;

import java.util.HashSet;
import java.util.Set;
import java.util.function.Predicate;

/**
 * A group's voters.
 *
 * @param outgoing the voters before a change that is still under way, and otherwise empty
 */
public record Voters(Set<MemberId> current, Set<MemberId> outgoing) {
  public static final Voters NONE = new Voters(Set.of(), Set.of());

  public Set<MemberId> all() {
    Set<MemberId> all = new HashSet<>(current);
    all.addAll(outgoing);
    return all;
  }

  public boolean contains(MemberId member) {
    return current.contains(member) || outgoing.contains(member);
  }

  public boolean isChanging() {
    return !outgoing.isEmpty();
  }

  /** How many of the chosen voters a majority could do without; negative if they are too few. */
  public int spare(Predicate<MemberId> chosen) {
    int spare = spare(current, chosen);
    return isChanging() ? Math.min(spare, spare(outgoing, chosen)) : spare;
  }

  private static int spare(Set<MemberId> voters, Predicate<MemberId> chosen) {
    return (int) voters.stream().filter(chosen).count() - (voters.size() / 2 + 1);
  }
}
