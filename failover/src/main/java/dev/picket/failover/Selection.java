package dev.picket.failover;

import dev.picket.monitor.History;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.ServerInfo;
import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Which replica to promote, and why not the others.
 *
 * @param ranked the eligible replicas, the one with the most data first
 */
record Selection(List<Candidate> ranked, List<Attempt.PassedOver> ineligible) {
  /** A server reports its link's down time in whole seconds. */
  private static final long ROUNDING_MILLIS = 1_000;

  private static final Comparator<Candidate> ON_HISTORY_FIRST =
      Comparator.comparing(candidate -> !candidate.onHistory());
  private static final Comparator<Candidate> MOST_DATA =
      Comparator.comparingLong(Candidate::position).reversed();
  private static final Comparator<Candidate> BEST_PRIORITY =
      Comparator.comparingInt(candidate -> candidate.info().priority());
  private static final Comparator<Candidate> TIE_BREAK =
      Comparator.comparing(Candidate::hasDiverged)
          .thenComparing(candidate -> candidate.info().runId(), String.CASE_INSENSITIVE_ORDER)
          .thenComparing(Candidate::address);

  /** What was read from a replica: its INFO, or else the reason that there is none. */
  record Reading(Address address, @Nullable ServerInfo info, Rejection whyUnread) {}

  /**
   * An eligible replica.
   *
   * @param position how much of the history it holds; its own offset if it is on another
   */
  record Candidate(Address address, ServerInfo info, boolean onHistory, long position) {
    boolean hasDiverged() {
      return position < info.history().offset();
    }

    boolean holdsAsMuchAs(Candidate other) {
      return ON_HISTORY_FIRST.thenComparing(MOST_DATA).compare(this, other) <= 0;
    }
  }

  /**
   * Ranks the replicas.
   *
   * @param outageMillis how long the master has been failing, which no replica is blamed for
   */
  static Selection of(
      List<Reading> readings, History history, long outageMillis, long downAfterMillis) {
    long longestCutMillis =
        outageMillis + MasterSettings.CUT_OFF_FACTOR * downAfterMillis + ROUNDING_MILLIS;
    List<Candidate> ranked = new ArrayList<>();
    List<Attempt.PassedOver> ineligible = new ArrayList<>();
    for (Reading reading : readings) {
      ServerInfo info = reading.info();
      if (info == null) {
        ineligible.add(new Attempt.PassedOver(reading.address(), reading.whyUnread()));
        continue;
      }
      Candidate candidate = place(reading.address(), info, history);
      Rejection rejection = reject(candidate, longestCutMillis);
      if (rejection == null) {
        ranked.add(candidate);
      } else {
        ineligible.add(new Attempt.PassedOver(reading.address(), rejection));
      }
    }
    ranked.sort(
        ON_HISTORY_FIRST
            .thenComparing(MOST_DATA)
            .thenComparing(BEST_PRIORITY)
            .thenComparing(TIE_BREAK));
    return new Selection(List.copyOf(ranked), List.copyOf(ineligible));
  }

  private static Candidate place(Address address, ServerInfo info, History history) {
    OptionalLong position = info.history().positionIn(history);
    return position.isPresent()
        ? new Candidate(address, info, true, position.getAsLong())
        : new Candidate(address, info, false, info.history().offset());
  }

  private static @Nullable Rejection reject(Candidate candidate, long longestCutMillis) {
    ServerInfo info = candidate.info();
    if (info.loading()) {
      return Rejection.LOADING;
    }
    if (info.priority() == 0) {
      return Rejection.PRIORITY_ZERO;
    }
    // A former master that restarted empty may have taken a few writes, but has none of the
    // group's.
    boolean startedEmpty =
        info.isMaster()
            && !candidate.onHistory()
            && info.loadedNothing()
            && info.history().previousId().isEmpty();
    if (startedEmpty || (info.linkDownSeconds() < 0 && info.keys() == 0)) {
      return Rejection.NEVER_SYNCED;
    }
    return info.linkDownSeconds() * 1000 > longestCutMillis ? Rejection.CUT_OFF : null;
  }

  /** The replica with the most data: the only one that can be promoted at once without loss. */
  Optional<Candidate> furthest() {
    return ranked.stream().findFirst();
  }

  /** The replica that priority, offset and run id name. */
  Optional<Candidate> favourite() {
    return ranked.stream()
        .min(
            ON_HISTORY_FIRST
                .thenComparing(BEST_PRIORITY)
                .thenComparing(MOST_DATA)
                .thenComparing(TIE_BREAK));
  }

  /** Puts a master first that feeds the given replica, and so holds all that the replica does. */
  Selection ledBy(Address address, ServerInfo master, Candidate fed) {
    List<Candidate> others = ranked.stream().filter(one -> !one.address().equals(address)).toList();
    List<Candidate> all =
        new ArrayList<>(List.of(new Candidate(address, master, fed.onHistory(), fed.position())));
    all.addAll(others);
    return new Selection(
        List.copyOf(all),
        ineligible.stream().filter(one -> !one.replica().equals(address)).toList());
  }

  Optional<Candidate> eligible(@Nullable Address address) {
    return ranked.stream().filter(candidate -> candidate.address().equals(address)).findFirst();
  }

  /** Every replica but the chosen one, each with its reason. */
  List<Attempt.PassedOver> passedOverFor(Candidate chosen) {
    List<Attempt.PassedOver> all = new ArrayList<>(ineligible);
    for (Candidate other : ranked) {
      if (!other.equals(chosen)) {
        all.add(new Attempt.PassedOver(other.address(), whyNot(other, chosen)));
      }
    }
    return all;
  }

  private static Rejection whyNot(Candidate other, Candidate chosen) {
    if (chosen.onHistory() && !other.onHistory()) {
      return Rejection.OTHER_HISTORY;
    }
    if (other.info().priority() > chosen.info().priority()) {
      return Rejection.LOWER_PRIORITY;
    }
    if (!other.holdsAsMuchAs(chosen)) {
      return Rejection.LESS_DATA;
    }
    boolean equal =
        chosen.holdsAsMuchAs(other) && other.info().priority() == chosen.info().priority();
    return equal ? Rejection.TIE : Rejection.NOT_REQUESTED;
  }
}
