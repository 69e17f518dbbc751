package dev.picket.election.vote;

/**
 * This sentinel's vote for one master under stock Sentinel's rules: one vote an epoch, to whoever
 * asks first. Only the epoch is saved, which is enough never to vote twice in it.
 */
public final class Ballot {
  /** The leader's id when no vote is known. */
  public static final String NOBODY = "*";

  private long epoch;
  private long savedEpoch;
  private String leader = NOBODY;

  public Ballot(long savedEpoch) {
    this.epoch = savedEpoch;
    this.savedEpoch = savedEpoch;
  }

  /** Returns whether the candidate gets the vote. */
  public boolean cast(String candidate, long askedEpoch, long currentEpoch) {
    if (askedEpoch <= epoch || askedEpoch < currentEpoch) {
      return false;
    }
    epoch = askedEpoch;
    leader = candidate;
    return true;
  }

  /** After a switch the vote is about a master that is gone, and only its epoch still binds. */
  public void forgetLeader() {
    leader = NOBODY;
  }

  public void saved(long upToEpoch) {
    savedEpoch = Math.max(savedEpoch, upToEpoch);
  }

  /** A vote may be told to others only once it is saved. */
  public boolean isSaved() {
    return savedEpoch >= epoch;
  }

  public long epoch() {
    return epoch;
  }

  public String leader() {
    return leader;
  }
}
