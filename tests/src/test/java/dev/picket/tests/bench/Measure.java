package dev.picket.tests.bench;

import java.util.List;
import java.util.function.Consumer;

/**
 * One experiment, which gives one or more rows of the table. Each trial gets fresh processes.
 *
 * @param sideBySide whether the sides' processes are up together, or else one side after the other
 */
record Measure(String name, int trials, boolean sideBySide, Consumer<List<Trial>> sides) {
  Measure(String name, int trials, Consumer<Trial> side) {
    this(name, trials, false, sides -> sides.forEach(side));
  }

  static Measure sideBySide(String name, int trials, Consumer<List<Trial>> sides) {
    return new Measure(name, trials, true, sides);
  }
}
