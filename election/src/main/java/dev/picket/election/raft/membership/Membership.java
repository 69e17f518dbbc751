package dev.picket.election.raft.membership;

import dev.picket.election.vote.Headcount;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Decides who moves, and whom a leader adds or removes.
 *
 * <p>Silence never founds a group, and only a leader removes a silent voter, which takes a majority
 * of all voters. So a minority that is cut off waits. Sentinels move only towards a leader that can
 * reach them, and, while their own group works, only up a fixed order of groups, so that merging
 * ends.
 *
 * @param leaderlessMillis how long this sentinel has run without a leader
 */
public record Membership(Survey survey, long leaderlessMillis, Absences absences) {
  /** After this long without a leader, a group ranks below any that has one. */
  static final long LEADERLESS_MILLIS = 5000;

  /** Time to find a working group, before one whose own has broken up founds another. */
  static final long FOUNDING_DELAY_MILLIS = 1000;

  /** The silence after which a voter goes if a newcomer has taken its place. */
  static final long REPLACED_MILLIS = 3000;

  private static final String NEW_LOG = "it has started a new log";

  public Optional<Step> nextStep() {
    return rejoin()
        .or(this::move)
        .or(this::found)
        .or(this::remove)
        .or(this::add)
        .or(this::prune)
        .or(this::addAgain);
  }

  private Optional<Step> rejoin() {
    if (!self().isVoter()) {
      return Optional.empty();
    }
    // A leader of a lower term is deposed, unless nobody leads the term that this member stored.
    boolean isLed = leaderlessMillis < FOUNDING_DELAY_MILLIS;
    return survey
        .leaders()
        .filter(self()::sharesGroupWith)
        .filter(leader -> leader.term() >= self().term() || !isLed)
        .filter(leader -> !leader.voters().contains(self().seat().member()))
        .findAny()
        .map(leader -> new Step.Join(leader.seat().group(), "it had removed this sentinel"));
  }

  private Optional<Step> move() {
    Optional<Position> greatest =
        survey
            .leaders()
            .filter(leader -> !leader.sharesGroupWith(self()) && !hasBrokenUp(leader))
            .reduce((one, other) -> one.outranks(other) ? one : other);
    return greatest.flatMap(
        leader -> reasonToMoveTo(leader).map(why -> new Step.Join(leader.seat().group(), why)));
  }

  private Optional<String> reasonToMoveTo(Position leader) {
    if (!self().isVoter()) {
      return isAwaited() ? Optional.empty() : Optional.of("nobody is left to add this sentinel");
    }
    if (hasBrokenUp(self())) {
      return Optional.of("the former group has broken up");
    }
    if (isLongLeaderless()) {
      return Optional.of("the former group has no leader");
    }
    return leader.outranks(self()) ? Optional.of("it is larger or older") : Optional.empty();
  }

  private Optional<Step> found() {
    if (leaderlessMillis < FOUNDING_DELAY_MILLIS) {
      return Optional.empty();
    }
    if (absences.writtenOff()) {
      return Optional.of(new Step.Found("no majority has answered since SENTINEL RESET"));
    }
    if (self().isVoter()) {
      return hasBrokenUp(self())
          ? Optional.of(new Step.Found("too many voters have left the former group"))
          : Optional.empty();
    }
    boolean isDeserted =
        survey.allAnswer()
            && survey.positions().noneMatch(peer -> peer.sharesGroupWith(self()) && peer.isVoter());
    return isDeserted || (isLongLeaderless() && survey.majorityAnswers())
        ? Optional.of(new Step.Found("the group that this sentinel was joining has no leader"))
        : Optional.empty();
  }

  private Optional<Step> remove() {
    if (!mayChangeVoters()) {
      return Optional.empty();
    }
    return sorted(self().voters().current().stream()).stream()
        .flatMap(
            voter -> proofOfLeaving(voter).<Step>map(why -> new Step.Remove(voter, why)).stream())
        .findFirst();
  }

  private Optional<Step> add() {
    return joiners()
        .filter(joiner -> !absences.notAdded().contains(joiner.sentinelId()))
        .findFirst()
        .map(Step.Add::new);
  }

  /** Joiners that have failed come last and take turns, so that none holds anything up. */
  private Optional<Step> addAgain() {
    return joiners()
        .min(Comparator.comparing(joiner -> absences.notAdded().indexOf(joiner.sentinelId())))
        .map(Step.Add::new);
  }

  private Stream<MemberId> joiners() {
    if (!mayChangeVoters()) {
      return Stream.empty();
    }
    Set<MemberId> voters = self().voters().current();
    Stream<MemberId> waiting =
        survey
            .positions()
            .filter(peer -> peer.sharesGroupWith(self()) && !peer.isVoter())
            .map(peer -> peer.seat().member())
            .filter(member -> !voters.contains(member));
    return sorted(waiting).stream();
  }

  /** Drops the voter that has been silent longest, if the group can spare it. */
  private Optional<Step> prune() {
    Set<MemberId> voters = self().voters().current();
    if (!mayChangeVoters() || !Headcount.canSpareOne(voters.size(), absences.highestQuorum())) {
      return Optional.empty();
    }
    MemberId voter =
        Collections.max(sorted(voters.stream()), Comparator.comparing(this::silentMillis));
    long silent = silentMillis(voter);
    if (silent < REPLACED_MILLIS) {
      return Optional.empty();
    }
    if (voters.size() > absences.usualVoters()) {
      return Optional.of(
          new Step.Remove(voter, "it is silent, and the group is complete without it"));
    }
    return absences.forgetAfterMillis() > 0 && silent >= absences.forgetAfterMillis()
        ? Optional.of(new Step.Remove(voter, "it has been silent for forget-after-milliseconds"))
        : Optional.empty();
  }

  private long silentMillis(MemberId voter) {
    return absences.silentMillis().getOrDefault(voter.sentinelId(), 0L);
  }

  private boolean mayChangeVoters() {
    return self().leads() && !self().voters().isChanging() && !hasBrokenUp(self());
  }

  /**
   * Whether so many of a group's voters have left for good that the rest can never commit. Its
   * leader may not have noticed yet.
   */
  private boolean hasBrokenUp(Position group) {
    return group.voters().spare(voter -> proofOfLeaving(voter).isEmpty()) < 0;
  }

  private Optional<String> proofOfLeaving(MemberId voter) {
    MemberId own = self().seat().member();
    if (voter.sentinelId().equals(own.sentinelId())) {
      return voter.equals(own) ? Optional.empty() : Optional.of(NEW_LOG);
    }
    Sighting sighting = survey.peers().get(voter.sentinelId());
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
    return survey.leaders().anyMatch(self()::sharesGroupWith)
        // Just after a move the probes are still out, and say nothing.
        || (leaderlessMillis < FOUNDING_DELAY_MILLIS && !survey.allAnswer());
  }

  /** A member that is merely cut off from a leader that the others follow stays. */
  private boolean isLongLeaderless() {
    return leaderlessMillis >= LEADERLESS_MILLIS
        && survey
            .positions()
            .filter(self()::sharesGroupWith)
            .allMatch(peer -> peer.leader().isEmpty());
  }

  private Position self() {
    return survey.self();
  }

  private static List<MemberId> sorted(Stream<MemberId> members) {
    return members.sorted(Comparator.comparing(MemberId::toString)).toList();
  }
}
