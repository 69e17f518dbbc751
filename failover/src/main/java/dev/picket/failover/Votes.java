package dev.picket.failover;

import dev.picket.election.vote.Ballot;
import dev.picket.election.vote.Tally;
import dev.picket.monitor.Context;
import dev.picket.monitor.EventType;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Watch;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/** One master's stock-style elections, for where its watchers are not exactly the Raft group. */
final class Votes {
  private static final long ASK_AGAIN_MILLIS = 100;
  private static final long MAX_DESYNC_MILLIS = 1_000;

  private final Watch watch;
  private final Context context;
  private final RandomGenerator random;
  private final Ballot ballot;

  /** The epoch in which another sentinel may be at work, and since when. */
  private long yieldedEpoch;

  private long yieldedAt;
  private long askedAt;

  Votes(Watch watch, RandomGenerator random, long savedLeaderEpoch) {
    this.watch = watch;
    this.context = watch.context();
    this.random = random;
    this.ballot = new Ballot(savedLeaderEpoch);
  }

  /** Answers a candidate once the vote is on disk. A vote that could not be saved is not told. */
  void answer(String candidate, long epoch, Consumer<VoteReply> onReply) {
    boolean raised = watch.monitor().raiseEpoch(epoch, watch);
    if (cast(candidate, epoch)) {
      askedAt = context.now();
    }
    VoteReply reply = new VoteReply(watch.saysDown(), ballot.leader(), ballot.epoch());
    if (ballot.isSaved() && !raised) {
      onReply.accept(reply);
    } else {
      save(saved -> onReply.accept(saved ? reply : VoteReply.withoutVote(reply.down())));
    }
  }

  /** A start in the log stands for this sentinel's vote in that epoch. */
  void witness(Attempt attempt) {
    watch.monitor().raiseEpoch(attempt.epoch(), watch);
    if (!attempt.isAnnounced()) {
      cast(attempt.driver(), attempt.epoch());
    }
  }

  /** Opens the next epoch, and votes for this sentinel in it. */
  long stand(long aboveEpoch) {
    long epoch = Math.max(aboveEpoch, Math.max(watch.monitor().currentEpoch(), ballot.epoch())) + 1;
    watch.monitor().raiseEpoch(epoch, watch);
    watch.emit(EventType.TRY_FAILOVER, watch.master().descriptor());
    cast(context.myId(), epoch);
    return epoch;
  }

  private boolean cast(String candidate, long epoch) {
    if (!ballot.cast(candidate, epoch, watch.monitor().currentEpoch())) {
      return false;
    }
    watch.emit(EventType.VOTE_FOR_LEADER, candidate + " " + epoch);
    if (!candidate.equals(context.myId())) {
      yieldIn(epoch);
    }
    return true;
  }

  private void yieldIn(long epoch) {
    yieldedEpoch = epoch;
    yieldedAt = context.now() + random.nextLong(MAX_DESYNC_MILLIS);
  }

  void save(Consumer<Boolean> onSaved) {
    long epoch = ballot.epoch();
    context
        .output()
        .save(
            saved -> {
              if (saved) {
                ballot.saved(epoch);
              }
              onSaved.accept(saved);
            });
  }

  /**
   * Asks the peers for their votes in an epoch from {@link #stand}, for as long as it is wanted.
   */
  void campaign(long epoch, BooleanSupplier wanted, Consumer<Boolean> onResult) {
    Campaign campaign = new Campaign(epoch, wanted, onResult);
    save(
        saved -> {
          if (saved) {
            campaign.canvass();
          } else {
            campaign.decide(Tally.Result.SPLIT);
          }
        });
  }

  /** Whether enough peers answer for a campaign to stand a chance. */
  boolean couldWin() {
    long inTouch = 1 + watch.peers().stream().filter(Peer::isResponsive).count();
    return inTouch >= Math.max(watch.settings().quorum, watch.majority());
  }

  /** Whether stock's hold-off applies: another sentinel may be failing this master over. */
  boolean isHoldingOff() {
    return yieldedEpoch > watch.latest().epoch()
        && context.now() - yieldedAt < 2 * watch.settings().failoverTimeoutMillis;
  }

  /** Whether a candidate has only just been granted a vote, and deserves a moment to use it. */
  boolean hasJustVoted() {
    return isHoldingOff() && context.now() - askedAt < MAX_DESYNC_MILLIS;
  }

  /** Whatever was begun up to this epoch is known to be over. */
  void settled(long epoch) {
    if (yieldedEpoch <= epoch) {
      yieldedEpoch = 0;
    }
  }

  void masterSwitched() {
    yieldedEpoch = 0;
    ballot.forgetLeader();
  }

  /** Told again under a new id, the last vote would count twice. */
  void idChanged() {
    ballot.forgetLeader();
  }

  long leaderEpoch() {
    return ballot.epoch();
  }

  private final class Campaign {
    private final long epoch;
    private final BooleanSupplier wanted;
    private final Consumer<Boolean> onResult;
    private final Tally tally;
    private final long deadline;
    private boolean decided;

    Campaign(long epoch, BooleanSupplier wanted, Consumer<Boolean> onResult) {
      this.epoch = epoch;
      this.wanted = wanted;
      this.onResult = onResult;
      this.tally =
          new Tally(context.myId(), epoch, watch.peers().size() + 1, watch.settings().quorum);
      this.deadline =
          context.now()
              + Math.min(context.timings().electionTimeout, watch.settings().failoverTimeoutMillis);
    }

    void canvass() {
      decide(tally.result());
      if (context.now() >= deadline || !wanted.getAsBoolean()) {
        decide(tally.resultWithoutFurtherAnswers());
      }
      if (decided) {
        return;
      }
      for (Peer peer : watch.peers()) {
        if (!tally.hasAnswered(peer.id())) {
          peer.requestVote(epoch, (leader, leaderEpoch) -> count(peer, leader, leaderEpoch));
        }
      }
      context.loop().after(ASK_AGAIN_MILLIS, this::canvass);
    }

    private void count(Peer peer, String leader, long leaderEpoch) {
      if (!tally.hasAnswered(peer.id())) {
        tally.count(peer.id(), leader, leaderEpoch);
        decide(tally.result());
      }
    }

    void decide(Tally.Result result) {
      if (decided || result == Tally.Result.OPEN) {
        return;
      }
      decided = true;
      if (result == Tally.Result.LOST && yieldedEpoch < epoch) {
        yieldIn(epoch);
      }
      // Having voted for a later candidate meanwhile, this one must not race it.
      onResult.accept(result == Tally.Result.WON && ballot.epoch() == epoch);
    }
  }
}
