package dev.picket.election.raft.membership;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Decides who moves, and whom a leader adds or removes.
 *
 * <p>Silence never removes a voter or founds a group: each takes an answer that proves something.
 * So a minority that is cut off waits. Sentinels move only towards a leader that can reach them,
 * and, while their own group works, only up a fixed order of groups, so that merging ends.
 *
 * @param self this sentinel's position
 * @param leaderlessMillis how long it has run without a leader
 * @param peers every known peer by sentinel id. Each sighting must be recent and stem from a probe
 *     sent after this sentinel's voters last changed: an older one could show a new voter's former
 *     identity, or a leader that had not added this sentinel yet.
 */
public record Membership(Position self, long leaderlessMillis, Map<String, Sighting> peers) {
  /** After this long without a leader, a group ranks below any that has one. */
  static final long LEADERLESS_MILLIS = 5000;

  /** Time to find a working group, before one whose own has broken up founds another. */
  static final long FOUNDING_DELAY_MILLIS = 1000;

  private static final String NEW_LOG = "it has started a new log";

  public Optional<Step> nextStep() {
    return rejoin().or(this::move).or(this::found).or(this::remove).or(this::add);
  }

  /** Whether the voter answered its latest probe under the identity that the group knows. */
  public boolean isInTouch(MemberId voter) {
    return voter.equals(self.seat().member())
        || positions().anyMatch(peer -> peer.seat().member().equals(voter));
  }

  private Optional<Step> rejoin() {
    if (!self.isVoter()) {
      return Optional.empty();
    }
    return leaders()
        .filter(leader -> leader.sharesGroupWith(self) && leader.term() >= self.term())
        .filter(leader -> !leader.voters().contains(self.seat().member()))
        .findAny()
        .map(leader -> new Step.Join(leader.seat().group(), "it had removed this sentinel"));
  }

  private Optional<Step> move() {
    Optional<Position> greatest =
        leaders()
            .filter(leader -> !leader.sharesGroupWith(self) && !hasBrokenUp(leader))
            .reduce((one, other) -> one.outranks(other) ? one : other);
    return greatest.flatMap(
        leader -> reasonToMoveTo(leader).map(why -> new Step.Join(leader.seat().group(), why)));
  }

  private Optional<String> reasonToMoveTo(Position leader) {
    if (!self.isVoter()) {
      return isAwaited() ? Optional.empty() : Optional.of("nobody is left to add this sentinel");
    }
    if (hasBrokenUp(self)) {
      return Optional.of("the former group has broken up");
    }
    if (isLongLeaderless()) {
      return Optional.of("the former group has no leader");
    }
    return leader.outranks(self) ? Optional.of("it is larger or older") : Optional.empty();
  }

  private Optional<Step> found() {
    if (leaderlessMillis < FOUNDING_DELAY_MILLIS) {
      return Optional.empty();
    }
    if (self.isVoter()) {
      return hasBrokenUp(self)
          ? Optional.of(new Step.Found("too many voters have left the former group"))
          : Optional.empty();
    }
    boolean isDeserted =
        allAnswer() && positions().noneMatch(peer -> peer.sharesGroupWith(self) && peer.isVoter());
    return isDeserted || (isLongLeaderless() && majorityAnswers())
        ? Optional.of(new Step.Found("the group that this sentinel was joining has no leader"))
        : Optional.empty();
  }

  private Optional<Step> remove() {
    if (!mayChangeVoters()) {
      return Optional.empty();
    }
    return sorted(self.voters().current().stream()).stream()
        .flatMap(
            voter -> proofOfLeaving(voter).<Step>map(why -> new Step.Remove(voter, why)).stream())
        .findFirst();
  }

  private Optional<Step> add() {
    if (!mayChangeVoters()) {
      return Optional.empty();
    }
    Set<MemberId> voters = self.voters().current();
    Stream<MemberId> waiting =
        positions()
            .filter(peer -> peer.sharesGroupWith(self) && !peer.isVoter())
            .map(peer -> peer.seat().member())
            .filter(member -> !voters.contains(member));
    return sorted(waiting).stream().findFirst().map(Step.Add::new);
  }

  private boolean mayChangeVoters() {
    return self.leads() && !self.voters().isChanging() && !hasBrokenUp(self);
  }

  /**
   * Whether so many of a group's voters have left for good that the rest can never commit. Its
   * leader may not have noticed yet.
   */
  private boolean hasBrokenUp(Position group) {
    return group.voters().spare(voter -> proofOfLeaving(voter).isEmpty()) < 0;
  }

  private Optional<String> proofOfLeaving(MemberId voter) {
    MemberId own = self.seat().member();
    if (voter.sentinelId().equals(own.sentinelId())) {
      return voter.equals(own) ? Optional.empty() : Optional.of(NEW_LOG);
    }
    Sighting sighting = peers.get(voter.sentinelId());
    if (sighting instanceof Sighting.Stock) {
      return Optional.of("a stock sentinel answers at its address");
    }
    if (sighting instanceof Sighting.Successor successor) {
      return Optional.of(successor.sentinelId() + " answers at its address");
    }
    if (sighting instanceof Sighting.Picket picket) {
      return picket
          .status()
          .position()
          .filter(position -> !position.seat().member().equals(voter))
          .map(position -> NEW_LOG);
    }
    return Optional.empty();
  }

  /** Whether this group's leader may yet add this sentinel. */
  private boolean isAwaited() {
    return leaders().anyMatch(self::sharesGroupWith)
        // Just after a move the probes are still out, and say nothing.
        || (leaderlessMillis < FOUNDING_DELAY_MILLIS && !allAnswer());
  }

  /** A member that is merely cut off from a leader that the others follow stays. */
  private boolean isLongLeaderless() {
    return leaderlessMillis >= LEADERLESS_MILLIS
        && positions().filter(self::sharesGroupWith).allMatch(peer -> peer.leader().isEmpty());
  }

  private boolean allAnswer() {
    return silentPeers() == 0;
  }

  private boolean majorityAnswers() {
    return 2 * silentPeers() < peers.size() + 1;
  }

  private long silentPeers() {
    return peers.values().stream().filter(Sighting.Nothing.class::isInstance).count();
  }

  /** The leaders that could add this sentinel, because their calls get through to it. */
  private Stream<Position> leaders() {
    String id = self.seat().member().sentinelId();
    return statuses()
        .filter(status -> status.reaches().containsKey(id))
        .flatMap(status -> status.position().stream())
        .filter(Position::leads);
  }

  private Stream<Position> positions() {
    return statuses().flatMap(status -> status.position().stream());
  }

  private Stream<Status> statuses() {
    return peers.values().stream()
        .filter(Sighting.Picket.class::isInstance)
        .map(sighting -> ((Sighting.Picket) sighting).status());
  }

  private static List<MemberId> sorted(Stream<MemberId> members) {
    return members.sorted(Comparator.comparing(MemberId::toString)).toList();
  }
}
