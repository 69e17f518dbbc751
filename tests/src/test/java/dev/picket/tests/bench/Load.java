package dev.picket.tests.bench;

import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Program;
import java.util.ArrayList;
import java.util.List;

/** One run of {@code redis-benchmark}. */
record Load(double thousandsASecond, double p99Millis) {
  private static final int RATE_COLUMN = 1;
  private static final int P99_COLUMN = 6;

  /** The options are separated by spaces, and must name one test or end in a command. */
  static Load on(Trial trial, Node node, String options) {
    List<String> command = new ArrayList<>(List.of(Program.tool("redis-benchmark"), "--csv"));
    command.addAll(List.of(("-p " + node.port() + " " + options).split(" ", -1)));
    Program program = trial.fleet().run("load", new ProcessBuilder(command));
    if (program.exitCode() != 0) {
      throw new AssertionError("redis-benchmark failed: " + program.output());
    }
    List<String> lines = program.output().lines().toList();
    String[] columns = lines.get(lines.size() - 1).replace("\"", "").split(",", -1);
    return new Load(
        Double.parseDouble(columns[RATE_COLUMN]) / 1000, Double.parseDouble(columns[P99_COLUMN]));
  }
}
