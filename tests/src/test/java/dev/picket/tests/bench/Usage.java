package dev.picket.tests.bench;

import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Node;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** What processes take of the machine, as the kernel counts it. */
final class Usage {
  private static final int SETTLING_MILLIS = 10_000;
  private static final int IDLE_MILLIS = 10_000;

  private Usage() {}

  /** The mean share of one core that they use over ten seconds, after ten left to themselves. */
  static double idleCpuPercent(List<? extends Node> nodes) {
    Trial.pass(SETTLING_MILLIS);
    long before = cpuMillis(nodes);
    Trial.pass(IDLE_MILLIS);
    return 100.0 * (cpuMillis(nodes) - before) / IDLE_MILLIS / nodes.size();
  }

  private static long cpuMillis(List<? extends Node> nodes) {
    return nodes.stream()
        .map(node -> ProcessHandle.of(node.pid()).orElseThrow().info().totalCpuDuration())
        .mapToLong(time -> time.orElseThrow().toMillis())
        .sum();
  }

  static double residentMegabytes(Node node) {
    return Io.get(() -> Files.readAllLines(Path.of("/proc/" + node.pid() + "/status"))).stream()
        .filter(line -> line.startsWith("VmRSS:"))
        .mapToDouble(line -> Long.parseLong(line.replaceAll("\\D", "")) / 1024.0)
        .findFirst()
        .orElseThrow();
  }
}
