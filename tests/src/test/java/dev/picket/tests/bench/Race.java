package dev.picket.tests.bench;

import dev.picket.tests.fixture.Node;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;

/**
 * Gives each side's server the same load in quick turns. A virtual machine's speed can change by
 * half within seconds, so only neighbouring runs can be compared.
 */
final class Race {
  private static final int ROUNDS = 10;

  /** Lets a server finish what it does in the background, before the other has its turn. */
  private static final int REST_MILLIS = 50;

  private record Runner(Trial trial, Node server) {}

  private final List<Runner> runners = new ArrayList<>();

  Race(List<Trial> sides, Function<Trial, Node> start) {
    sides.forEach(trial -> runners.add(new Runner(trial, start.apply(trial))));
  }

  void each(BiConsumer<Trial, Node> action) {
    runners.forEach(runner -> action.accept(runner.trial(), runner.server()));
  }

  /** A run that is not counted. */
  void warmUp(String options) {
    each((trial, server) -> Load.on(trial, server, options));
  }

  /** Runs the load several times, with the sides going first in turn. */
  void run(String options, BiConsumer<Trial, Load> note) {
    for (int round = 0; round < ROUNDS; round++) {
      each(
          (trial, server) -> {
            Trial.pass(REST_MILLIS);
            note.accept(trial, Load.on(trial, server, options));
          });
      Collections.reverse(runners);
    }
  }
}
