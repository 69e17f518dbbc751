package dev.picket.failover;

import dev.picket.election.GroupView;
import dev.picket.election.vote.Headcount;
import dev.picket.monitor.Context;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Watch;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Forgets the watchers of one master that are gone. That lowers the majority of stock's vote, so it
 * happens only while a majority of the watchers answers, counting the ones to be forgotten. A
 * minority that is cut off forgets nobody, however long it waits.
 */
final class Departures {
  private static final long REVIEW_MILLIS = 250;

  /** Two hellos missed. One that is forgotten too soon is back with its next. */
  private static final long GONE_MILLIS = 4_000;

  private final Watch watch;
  private final Context context;
  private final Headcount headcount;

  /** The peers that have been voters of this sentinel's present group. */
  private final Set<String> fellowVoters = new HashSet<>();

  private final Set<String> known = new HashSet<>();
  private String group = "";
  private long lastArrivalAt;
  private long nextReviewAt;

  Departures(Watch watch) {
    this.watch = watch;
    this.context = watch.context();
    this.headcount = new Headcount(watch.peers().size() + 1);
  }

  void review(GroupView view) {
    if (context.now() < nextReviewAt) {
      return;
    }
    nextReviewAt = context.now() + REVIEW_MILLIS;
    notePeers(view);
    int answering = 1 + (int) watch.peers().stream().filter(this::answers).count();
    headcount.observe(known.size() + 1, answering, context.now());
    boolean led = view.leader().isPresent() && view.voters().contains(context.myId());
    if (!led || answering < watch.majority() || watch.monitor().isTilted()) {
      return;
    }
    for (Peer peer : List.copyOf(watch.peers())) {
      if (!view.voters().contains(peer.id())) {
        reasonToForget(peer).ifPresent(reason -> watch.monitor().forget(peer, reason));
      }
    }
  }

  private void notePeers(GroupView view) {
    if (!view.groupId().isEmpty() && !view.groupId().equals(group)) {
      group = view.groupId();
      fellowVoters.clear();
    }
    known.removeIf(id -> watch.peer(id) == null);
    for (Peer peer : watch.peers()) {
      if (known.add(peer.id())) {
        lastArrivalAt = context.now();
      }
      if (view.voters().contains(peer.id())) {
        fellowVoters.add(peer.id());
      } else if (peer.isStock()) {
        fellowVoters.remove(peer.id());
      }
    }
    fellowVoters.retainAll(known);
  }

  /** A reply from before the latest arrival could count a sentinel beside its successor. */
  private boolean answers(Peer peer) {
    return peer.link().lastValidReplyAgeMillis() < context.now() - lastArrivalAt
        && peer.link().silenceMillis() < GONE_MILLIS / 4;
  }

  private Optional<String> reasonToForget(Peer peer) {
    long silentMillis = Math.min(peer.link().silenceMillis(), peer.helloAgeMillis());
    int watchers = watch.peers().size() + 1;
    if (silentMillis < GONE_MILLIS) {
      return Optional.empty();
    }
    if (fellowVoters.contains(peer.id())) {
      return Optional.of("the Raft group has removed it");
    }
    if (!Headcount.canSpareOne(watchers, watch.settings().quorum)) {
      return Optional.empty();
    }
    if (watchers > headcount.usual()) {
      return Optional.of("another sentinel has taken its place");
    }
    return context.settings().isLongDead(silentMillis)
        ? Optional.of("it has been silent for forget-after-milliseconds")
        : Optional.empty();
  }
}
