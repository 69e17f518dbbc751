package dev.picket.election.vote;

import java.util.Collections;
import java.util.HashMap;
import java.util.Map;

/** The count of one candidate's stock-style election. */
public final class Tally {
  /** Where the election stands. */
  public enum Result {
    OPEN,
    WON,
    /** Another candidate has won, or may have. */
    LOST,
    /** Nobody can win this epoch. */
    SPLIT
  }

  private static final String ABSTAINED = "";

  private final String candidate;
  private final long epoch;
  private final int watchers;
  private final int quorum;
  private final Map<String, String> votes = new HashMap<>();

  /** Starts with the candidate's own vote. The watchers include the candidate and the dead. */
  public Tally(String candidate, long epoch, int watchers, int quorum) {
    this.candidate = candidate;
    this.epoch = epoch;
    this.watchers = watchers;
    this.quorum = quorum;
    votes.put(candidate, candidate);
  }

  /** Counts a voter's answer, which names its latest vote. */
  public void count(String voter, String leader, long leaderEpoch) {
    if (leaderEpoch < epoch) {
      // It had moved past this epoch without voting in it, so it never will.
      votes.put(voter, ABSTAINED);
    } else {
      votes.put(voter, leaderEpoch == epoch ? leader : Ballot.NOBODY);
    }
  }

  public boolean hasAnswered(String voter) {
    return votes.containsKey(voter);
  }

  public Result result() {
    int needed = Math.max(quorum, majority());
    int own = Collections.frequency(votes.values(), candidate);
    if (own >= needed) {
      return Result.WON;
    }
    return own + silent() >= needed ? Result.OPEN : resultWithoutFurtherAnswers();
  }

  /** The result for a candidate that has not won and stops waiting. */
  public Result resultWithoutFurtherAnswers() {
    int untold = Collections.frequency(votes.values(), Ballot.NOBODY);
    int strongestRival = 0;
    for (String leader : votes.values()) {
      if (!leader.equals(candidate) && !leader.equals(ABSTAINED) && !leader.equals(Ballot.NOBODY)) {
        strongestRival = Math.max(strongestRival, Collections.frequency(votes.values(), leader));
      }
    }
    int couldBeTheRivals = strongestRival + untold;
    return couldBeTheRivals > 0 && couldBeTheRivals + silent() >= majority()
        ? Result.LOST
        : Result.SPLIT;
  }

  private int majority() {
    return watchers / 2 + 1;
  }

  private int silent() {
    return watchers - votes.size();
  }
}
