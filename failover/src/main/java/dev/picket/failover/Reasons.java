package dev.picket.failover;

import dev.picket.failover.FailoverEntry.Loss;
import dev.picket.failover.FailoverEntry.Replica;
import dev.picket.monitor.History;
import dev.picket.monitor.ServerInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A choice as the history tells it: what each replica held, and what the choice may have cost. */
record Reasons(List<Replica> replicas, Loss loss) {
  private static final int MAX_REPLICAS = 16;

  /**
   * Explains a choice.
   *
   * @param evident the loss, unless it is to be judged from the replicas
   */
  static Reasons of(
      DriverLinks links, Selection selection, Selection.Candidate chosen, @Nullable Loss evident) {
    List<Attempt.PassedOver> passedOver = selection.passedOverFor(chosen);
    List<Replica> replicas = new ArrayList<>(List.of(winner(selection, chosen)));
    replicas.addAll(describe(links, selection, passedOver));
    Loss loss = evident != null ? evident : loss(links, chosen, passedOver);
    return new Reasons(List.copyOf(replicas), loss);
  }

  /** The replicas that could not be promoted. */
  static List<Replica> unfit(DriverLinks links, Selection selection) {
    return describe(links, selection, selection.ineligible());
  }

  private static List<Replica> describe(
      DriverLinks links, Selection selection, List<Attempt.PassedOver> passedOver) {
    List<Replica> replicas = new ArrayList<>();
    for (Attempt.PassedOver one : passedOver.stream().limit(MAX_REPLICAS - 1).toList()) {
      DriverLink link = links.to(one.replica());
      ServerInfo info = link == null ? null : link.info();
      long ownOffset = info == null ? FailoverEntry.NEVER : info.history().offset();
      replicas.add(
          new Replica(
              one.replica(),
              // One that was promoted for a while has counted on, but was ranked by what it shares.
              selection
                  .eligible(one.replica())
                  .map(Selection.Candidate::position)
                  .orElse(ownOffset),
              false,
              one.reason().name().toLowerCase(Locale.ROOT).replace('_', '-'),
              one.reason().explanation()));
    }
    return replicas;
  }

  /** What decided against the closest rival is what decided the choice. */
  private static Replica winner(Selection selection, Selection.Candidate chosen) {
    List<Rejection> rivals =
        new Selection(selection.ranked(), List.of())
            .passedOverFor(chosen).stream().map(Attempt.PassedOver::reason).toList();
    boolean furthest = selection.ranked().stream().allMatch(chosen::holdsAsMuchAs);
    if (rivals.isEmpty()) {
      return winner(chosen, "only-fit", "it was the only fit replica");
    } else if (rivals.contains(Rejection.NOT_REQUESTED)) {
      return winner(chosen, "requested", "it was asked for");
    } else if (rivals.contains(Rejection.TIE)) {
      return winner(
          chosen, "first-of-equals", "no replica held more, and it came first among equals");
    } else if (!furthest || selection.ranked().stream().anyMatch(one -> isEqual(one, chosen))) {
      return winner(chosen, "best-priority", "it had the best priority");
    }
    return winner(chosen, "most-data", "it held the most data");
  }

  private static Replica winner(Selection.Candidate chosen, String reason, String explanation) {
    return new Replica(chosen.address(), chosen.position(), true, reason, explanation);
  }

  private static boolean isEqual(Selection.Candidate other, Selection.Candidate chosen) {
    return !other.equals(chosen) && other.holdsAsMuchAs(chosen);
  }

  private static Loss loss(
      DriverLinks links, Selection.Candidate chosen, List<Attempt.PassedOver> passedOver) {
    History kept = chosen.info().history();
    Loss loss = chosen.onHistory() ? Loss.UNREPLICATED : Loss.UNKNOWN;
    for (Attempt.PassedOver one : passedOver) {
      DriverLink link = links.to(one.replica());
      ServerInfo info = link == null ? null : link.info();
      if (info == null || one.reason().leavesItUnread()) {
        loss = Loss.UNREAD_REPLICA;
      } else if (info.history().positionIn(kept).orElse(0) > kept.offset()) {
        return Loss.REPLICA_AHEAD;
      }
    }
    return loss;
  }
}
