package dev.picket.election.raft.membership;

import dev.picket.election.vote.Headcount;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A sentinel's memory of who has answered when, from which {@link Membership} decides. */
public final class Attendance {
  /** Long enough for the probes that a RESET sends to be answered or given up. */
  static final long RESET_PATIENCE_MILLIS = 2000;

  private final Map<String, Long> silentSince = new HashMap<>();
  private final Map<String, Integer> attemptsToAdd = new LinkedHashMap<>();
  private Headcount headcount = new Headcount(0);
  private @Nullable Seat seat;
  private @Nullable Long resetAt;
  private int highestQuorum;
  private long forgetAfterMillis;
  private int fleetsQuorum;
  private long fleetsQuorumHeardAt;

  public void setLimits(int highestQuorum, long forgetAfterMillis) {
    this.highestQuorum = highestQuorum;
    this.forgetAfterMillis = forgetAfterMillis;
  }

  public int highestQuorum() {
    return highestQuorum;
  }

  /**
   * The operator says that whoever does not answer now is gone. Earlier sightings must not count.
   */
  public void reset(long nowMillis) {
    resetAt = nowMillis;
    headcount = new Headcount(0);
  }

  /** This process was not running, so the silence may have been its own. */
  public void stalled(long nowMillis) {
    silentSince.clear();
    resetAt = resetAt == null ? null : nowMillis;
  }

  /** Notes an attempt to add a joiner, and returns how many there have been. */
  public int attemptToAdd(MemberId joiner) {
    Integer before = attemptsToAdd.remove(joiner.sentinelId());
    int attempts = before == null ? 1 : before + 1;
    attemptsToAdd.put(joiner.sentinelId(), attempts);
    return attempts;
  }

  /** Whether time alone may lead to a step. */
  public boolean isWaiting() {
    return !silentSince.isEmpty() || headcount.isSettling();
  }

  /** Takes in the latest sightings, and returns what there is to decide from. */
  public Membership observe(
      Position self, long leaderlessMillis, Map<String, Sighting> peers, long nowMillis) {
    Set<MemberId> voters = self.voters().current();
    if (!self.seat().equals(seat)) {
      headcount = new Headcount(seat == null ? voters.size() : 0);
      resetAt = seat == null ? resetAt : null;
      seat = self.seat();
      silentSince.clear();
    }
    Survey survey = new Survey(self, peers);
    headcount.observe(
        voters.size(), (int) voters.stream().filter(survey::isInTouch).count(), nowMillis);
    if (self.isVoter() && self.voters().spare(survey::isInTouch) >= 0) {
      resetAt = null;
    }

    Map<String, Long> silentMillis = new HashMap<>();
    // Without a leader this sentinel may be the one that is cut off.
    if (leaderlessMillis < Membership.LEADERLESS_MILLIS) {
      for (MemberId voter : voters) {
        if (!survey.isReachedByAnyone(voter)) {
          long since = silentSince.computeIfAbsent(voter.sentinelId(), id -> nowMillis);
          silentMillis.put(voter.sentinelId(), nowMillis - since);
        }
      }
    }
    silentSince.keySet().retainAll(silentMillis.keySet());
    attemptsToAdd.keySet().retainAll(peers.keySet());
    voters.forEach(voter -> attemptsToAdd.remove(voter.sentinelId()));
    hearQuorums(survey, nowMillis);
    boolean writtenOff = resetAt != null && nowMillis - resetAt >= RESET_PATIENCE_MILLIS;
    return new Membership(
        survey,
        leaderlessMillis,
        new Absences(
            silentMillis,
            headcount.usual(),
            fleetsQuorum,
            forgetAfterMillis,
            writtenOff,
            List.copyOf(attemptsToAdd.keySet())));
  }

  /** A peer's quorum stands for a while, since after a change of voters every probe is out. */
  private void hearQuorums(Survey survey, long nowMillis) {
    int quorum = survey.statuses().mapToInt(Status::highestQuorum).reduce(highestQuorum, Math::max);
    if (quorum >= fleetsQuorum || nowMillis - fleetsQuorumHeardAt >= Membership.REPLACED_MILLIS) {
      fleetsQuorum = quorum;
      fleetsQuorumHeardAt = nowMillis;
    }
  }
}
