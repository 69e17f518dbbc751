package dev.picket.tests.bench;

import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Program;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** One test of {@code redis-benchmark}. */
record Load(double thousandsASecond, double p99Millis) {
  private static final int RATE_COLUMN = 1;
  private static final int P99_COLUMN = 6;

  /** The options are separated by spaces, and must name one test or end in a command. */
  static Load on(Trial trial, Node node, String options) {
    List<String> lines = run(trial, node, options);
    return of(lines.get(lines.size() - 1));
  }

  /** The tests that run when none is named, by their names. */
  static Map<String, Load> defaultSetOn(Trial trial, Node node) {
    return run(trial, node, "-n 100000").stream()
        .skip(1)
        .collect(Collectors.toMap(line -> columns(line)[0], Load::of));
  }

  private static List<String> run(Trial trial, Node node, String options) {
    List<String> command = new ArrayList<>(List.of(Program.tool("redis-benchmark"), "--csv"));
    command.addAll(List.of(("-p " + node.port() + " " + options).split(" ", -1)));
    Program program = trial.fleet().run("load", new ProcessBuilder(command));
    if (program.exitCode() != 0) {
      throw new AssertionError("redis-benchmark failed: " + program.output());
    }
    return program.output().lines().toList();
  }

  private static Load of(String line) {
    String[] columns = columns(line);
    return new Load(
        Double.parseDouble(columns[RATE_COLUMN]) / 1000, Double.parseDouble(columns[P99_COLUMN]));
  }

  private static String[] columns(String line) {
    return line.replace("\"", "").split(",", -1);
  }
}
