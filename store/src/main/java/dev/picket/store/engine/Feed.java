package dev.picket.store.engine;

import dev.picket.resp.server.Client;
import dev.picket.resp.server.HeldReplies;
import java.util.ArrayList;
import java.util.List;

/**
 * Carries each command's effects to the AOF and the replicas, and keeps back the replies to writes
 * until those who asked for that have them safe. Commands with effects are numbered from 1.
 */
public final class Feed {
  /** Takes effects on the loop, as soon as their command has ended. */
  public interface Sink {
    /** The list is reused. */
    void accept(long sequence, List<Effect> effects);
  }

  /** One party's say in when writes are acknowledged. It begins by holding nothing. */
  public final class Hold {
    private long safeUpTo = Long.MAX_VALUE;

    private Hold() {}

    /**
     * Holds the replies to writes after this sequence number, and lets out the others. With {@link
     * Long#MAX_VALUE} it holds none.
     */
    public void safeUpTo(long safe) {
      safeUpTo = safe;
      long least = Long.MAX_VALUE;
      for (Hold hold : holds) {
        least = Math.min(least, hold.safeUpTo);
      }
      safeForAll = least;
      replies.release(Math.min(least, sequence));
    }
  }

  private final HeldReplies replies;
  private final List<Sink> sinks = new ArrayList<>();
  private final List<Hold> holds = new ArrayList<>();
  private final List<Effect> pending = new ArrayList<>();
  private long sequence;
  private boolean abandoned;
  long streamOffset;
  private long safeForAll = Long.MAX_VALUE;

  Feed(HeldReplies replies) {
    this.replies = replies;
  }

  public void subscribe(Sink sink) {
    sinks.add(sink);
  }

  public Hold newHold() {
    Hold hold = new Hold();
    holds.add(hold);
    return hold;
  }

  /** The number of the last command with effects. */
  public long sequence() {
    return sequence;
  }

  /** Notes where the replication stream has got to, for {@link Session#writtenUpTo}. */
  public void setStreamOffset(long offset) {
    streamOffset = offset;
  }

  /** Whether the running command has effects that the sinks have not been given. */
  public boolean hasPending() {
    return !pending.isEmpty();
  }

  void add(Effect effect) {
    if (!abandoned) {
      pending.add(effect);
    }
  }

  int pendingCount() {
    return pending.size();
  }

  /** Narrows where the pending effects from this one on go. An expiry still goes everywhere. */
  @SuppressWarnings("ReferenceEquality") // Only the engine's own deletions have that very array.
  void restrict(int first, boolean toAof, boolean toReplicas) {
    List<Effect> latest = pending.subList(first, pending.size());
    latest.replaceAll(
        effect ->
            effect.words()[0] == Engine.DEL
                ? effect
                : new Effect(
                    effect.database(), effect.words(), effect.stored() && toAof, toReplicas));
    latest.removeIf(effect -> !effect.stored() && !effect.replicated());
  }

  /** Drops the pending effects and all later ones, for a process that is about to exit. */
  void abandon() {
    abandoned = true;
    pending.clear();
  }

  /**
   * Numbers data that was loaded whole, as a command without effects, so that a write which finds
   * its work done there is held until that data is safe. Only while loading, or on a replica.
   */
  public void loaded() {
    announce();
  }

  void flush() {
    if (!pending.isEmpty()) {
      announce();
    }
  }

  private void announce() {
    sequence++;
    try {
      for (int i = 0; i < sinks.size(); i++) {
        sinks.get(i).accept(sequence, pending);
      }
    } finally {
      pending.clear();
    }
  }

  /** A write that changed nothing waits too: its reply vouches for the writes before it. */
  void holdReplies(Client client) {
    if (safeForAll < sequence) {
      client.holdRepliesUntil(sequence);
    }
  }
}
