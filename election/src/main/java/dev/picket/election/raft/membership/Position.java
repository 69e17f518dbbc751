package dev.picket.election.raft.membership;

import java.util.Optional;

/**
 * Where one sentinel stands in its group, by its own account.
 *
 * @param leader empty unless a leader is ready and in touch
 */
public record Position(Seat seat, long term, Voters voters, Optional<MemberId> leader) {
  public boolean isVoter() {
    return voters.contains(seat.member());
  }

  public boolean leads() {
    return leader.isPresent() && leader.get().equals(seat.member());
  }

  boolean sharesGroupWith(Position other) {
    return seat.group().equals(other.seat.group());
  }

  /** More voters win. Between equals the lower id does, which is the group founded first. */
  boolean outranks(Position other) {
    int difference = voters.all().size() - other.voters.all().size();
    return difference == 0 ? seat.group().compareTo(other.seat.group()) < 0 : difference > 0;
  }
}
