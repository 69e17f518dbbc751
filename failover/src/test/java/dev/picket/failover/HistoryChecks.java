package dev.picket.failover;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** What the simulation requires of pauses and of the history. */
final class HistoryChecks {
  private final World world;
  private final Set<Long> startedEpochs = new HashSet<>();
  private final Set<Long> announcedEpochs = new TreeSet<>();
  private String pauseId = "";
  private long pausedUntil;

  HistoryChecks(World world) {
    this.world = world;
  }

  void committed(MasterRecord record) {
    Pause pause = record.pause();
    if (pause != null && (!pause.id().equals(pauseId) || pause.remainingMillis() == 0)) {
      pauseId = pause.id();
      pausedUntil = world.now() + pause.remainingMillis();
    }
    Attempt attempt = record.attempt();
    if (attempt != null && startedEpochs.add(attempt.epoch()) && attempt.kind().isAutomatic()) {
      world.require(world.now() >= pausedUntil, () -> "a failover began during a pause");
    }
    if (attempt != null && attempt.isAnnounced()) {
      announcedEpochs.add(attempt.epoch());
    }
  }

  /** Once all is healed, every sentinel tells the same, with each logged promotion exactly once. */
  void checkAtTheEnd(SimulatedFleet fleet) {
    boolean agreed =
        world.runUntil(
            () ->
                fleet.pickets.stream().map(PicketNode::history).distinct().count() == 1
                    && announcedEpochs.stream().allMatch(epoch -> isToldOnce(fleet, epoch)),
            30_000);
    List<FailoverEntry> history = fleet.pickets.get(0).history();
    world.require(agreed, () -> "promotions in " + announcedEpochs + ", but told: " + history);
    for (FailoverEntry entry : history) {
      for (FailoverEntry.Replica replica : entry.replicas()) {
        world.require(
            !replica.reason().equals("tie") || replica.offset() == entry.replicas().get(0).offset(),
            () -> "equals with different offsets: " + entry);
      }
      world.require(
          entry.announcedMillis() < 0 || entry.chosenMillis() <= entry.announcedMillis(),
          () -> "steps out of order: " + entry);
    }
  }

  private boolean isToldOnce(SimulatedFleet fleet, long epoch) {
    List<FailoverEntry> promoted =
        fleet.pickets.get(0).history().stream()
            .filter(entry -> entry.outcome() == FailoverEntry.Outcome.PROMOTED)
            .toList();
    long told =
        promoted.stream()
            .filter(entry -> entry.epoch() == epoch && !entry.withoutMajority())
            .count();
    return told == 1 || (told == 0 && promoted.size() == HistoryFormat.MAX_PROMOTED);
  }
}
