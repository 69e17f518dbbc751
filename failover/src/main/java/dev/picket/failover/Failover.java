package dev.picket.failover;

import dev.picket.monitor.EventType;
import dev.picket.monitor.History;
import dev.picket.monitor.ServerInfo;
import dev.picket.resp.link.Address;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Replaces a master that takes no part. The replicas are frozen before they are read: a master that
 * is in fact alive can then get no write confirmed that the choice does not know of.
 */
final class Failover {
  private final Turn turn;
  private final Attempt attempt;
  private final Survey survey;
  private final History beforeFreeze;
  private final Set<DriverLink> toldToFreeze = new HashSet<>();

  /** For each server that was fed by a master among the replicas before the freeze, that master. */
  private final Map<Address, DriverLink> sources = new HashMap<>();

  Failover(Turn turn) {
    this.turn = turn;
    this.attempt = turn.attempt();
    this.survey = turn.survey;
    this.beforeFreeze = survey.historyBeforeFreeze(attempt);
    for (DriverLink link : turn.links.all()) {
      DriverLink source = survey.sourceOf(link);
      if (source != null) {
        sources.put(link.address(), source);
      }
    }
  }

  void run() {
    List<DriverLink> following = toFreeze();
    toldToFreeze.addAll(following);
    for (DriverLink link : following) {
      link.freeze();
      link.read();
    }
    // A slow replica may give its first answer meanwhile, and must not be judged unfrozen.
    turn.afterRepliesAndMaster(
        following,
        () -> {
          if (toFreeze().isEmpty()) {
            choose();
          } else {
            run();
          }
        });
  }

  /** A server that is a master follows nobody as it is, and a freeze would cost it its history. */
  private List<DriverLink> toFreeze() {
    return turn.links.replicas().stream()
        .filter(
            link -> link.info() != null && !link.info().isMaster() && !toldToFreeze.contains(link))
        .toList();
  }

  private void choose() {
    ServerInfo master = turn.links.master().info();
    boolean masterFrozen = master != null && master.isFrozen();
    Selection selection = survey.select(survey.historyOf(attempt, beforeFreeze));
    Selection.Candidate furthest = selection.furthest().orElse(null);
    Optional<String> obstacle =
        attempt.kind().isAutomatic()
            ? survey.obstacle(
                selection,
                attempt.kind() == Attempt.Kind.MASTER_LOST_DATA || survey.masterLostData())
            : Optional.empty();
    Selection successor = masterFrozen ? null : withSuccessorFirst(selection, obstacle.isPresent());
    if (attempt.kind() == Attempt.Kind.MASTER_DOWN
        && attempt.turn() == 0
        && turn.watch.isHealthy()) {
      // Waiting for a slow replica has given it time to come back, perhaps with a new history.
      turn.abort(EventType.ABORTED, "the master is back");
    } else if (successor != null) {
      promote(successor, successor.ranked().get(0), true);
    } else if (furthest == null || obstacle.isPresent()) {
      survey.explain(selection.ineligible());
      turn.abort(EventType.ABORT_NO_GOOD_REPLICA, obstacle.orElse("no replica is fit"));
    } else if (master != null && masterFrozen && !holdsAll(furthest, master)) {
      turn.abort(EventType.ABORTED, "the master holds writes that no replica has");
    } else if (isOutdated(selection)) {
      turn.abort(EventType.ABORTED, "a replica has followed the master since the choice was made");
    } else {
      promote(selection, furthest, false);
    }
  }

  /**
   * Somebody has made a replica the master already, if the master or the best replica follows it.
   * It takes writes, so its offset cannot be compared with theirs, but it has all that they have.
   */
  private @Nullable Selection withSuccessorFirst(Selection selection, boolean obstructed) {
    DriverLink master = turn.links.master();
    ServerInfo masterInfo = master.info();
    DriverLink heir = sources.get(master.address());
    Selection.Candidate fed = obstructed ? null : selection.furthest().orElse(null);
    if (heir != null && masterInfo != null && survey.isHandedOverTo(heir.address())) {
      fed = new Selection.Candidate(master.address(), masterInfo, true, Long.MAX_VALUE);
    }
    DriverLink source = fed == null ? null : sources.get(fed.address());
    ServerInfo info = source == null ? null : source.info();
    return fed == null || source == null || info == null || !info.isMaster()
        ? null
        : selection.ledBy(source.address(), info, fed);
  }

  /**
   * Whether an earlier turn may have thawed replicas that then copied a restarted master. Its
   * history would rank them last, although they hold later writes than its target.
   */
  private boolean isOutdated(Selection selection) {
    return attempt.target() != null
        && attempt.kind() != Attempt.Kind.MASTER_LOST_DATA
        && selection.ranked().stream()
            .anyMatch(
                one ->
                    !one.onHistory()
                        && !one.info().isMaster()
                        && one.info().linkDownSeconds() >= 0);
  }

  private static boolean holdsAll(Selection.Candidate replica, ServerInfo master) {
    return replica.onHistory() && replica.position() >= master.history().offset();
  }

  private void promote(Selection selection, Selection.Candidate furthest, boolean adopting) {
    Optional<Selection.Candidate> wanted =
        selection.eligible(survey.addressOf(attempt.favourite()));
    // Clients are at home on a master that is adrift, and on one that an operator has chosen.
    Optional<Selection.Candidate> incumbent =
        adopting
            ? Optional.of(furthest)
            : selection
                .eligible(turn.links.master().address())
                .filter(master -> master.holdsAsMuchAs(furthest));
    Selection.Candidate favourite =
        wanted.or(() -> incumbent).or(selection::favourite).orElse(furthest);
    boolean insisted = attempt.kind() == Attempt.Kind.FORCED && attempt.favourite() != null;
    if (insisted && wanted.isEmpty()) {
      survey.explain(selection.ineligible());
      turn.abort(EventType.ABORT_NO_GOOD_REPLICA, "the requested replica is not fit");
      return;
    }
    Address earlier = survey.addressOf(attempt.target());
    Selection.Candidate chosen =
        insisted
            ? favourite
            : selection
                .eligible(earlier)
                .filter(target -> target.holdsAsMuchAs(furthest))
                .orElse(favourite.holdsAsMuchAs(furthest) ? favourite : furthest);
    if (attempt.target() != null && !chosen.address().equals(earlier)) {
      // The earlier choice may have been promoted, and an epoch has only one promotion.
      turn.abort(EventType.ABORTED, "the replica chosen earlier is no longer the best");
      return;
    }
    for (Attempt.PassedOver one : selection.passedOverFor(chosen)) {
      if (one.reason().leavesItUnread() && !survey.masterIsFrozen()) {
        survey.emitAbout(one.replica(), EventType.REPLICA_UNREAD, "it may hold later writes");
      }
    }
    if (adopting && chosen.equals(furthest)) {
      survey.emitAbout(chosen.address(), EventType.ADOPTED, "it is a master already");
    }
    DriverLink target = Objects.requireNonNull(turn.links.to(chosen.address()));
    turn.choose(selection, chosen, favourite.address(), () -> turn.promote(target));
  }
}
