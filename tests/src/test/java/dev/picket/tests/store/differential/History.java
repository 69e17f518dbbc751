package dev.picket.tests.store.differential;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The latest commands of a run, to explain a failure with. */
final class History {
  private static final int KEPT = 10_000;
  private static final int SHOWN = 30;
  private static final Set<String> OF_ALL_KEYS = Set.of("SELECT", "SWAPDB", "FLUSHDB", "FLUSHALL");

  private record Step(long number, int client, List<String> command) {}

  private final Deque<Step> steps = new ArrayDeque<>();
  private long count;

  void add(int client, List<String> command) {
    steps.add(new Step(++count, client, command));
    if (steps.size() > KEPT) {
      steps.remove();
    }
  }

  /** The steps that named this command's keys, or changed what every name means. */
  String leadingTo(List<String> command) {
    List<String> keys = command.stream().filter(Vocabulary::isKey).toList();
    List<String> lines =
        steps.stream()
            .filter(
                step ->
                    keys.isEmpty()
                        || OF_ALL_KEYS.contains(Twin.nameOf(step.command))
                        || step.command.stream().anyMatch(keys::contains))
            .map(
                step ->
                    "%8d client %d: %s"
                        .formatted(step.number, step.client, Disagreement.show(step.command)))
            .toList();
    return lines.stream().skip(Math.max(0, lines.size() - SHOWN)).collect(Collectors.joining("\n"));
  }
}
