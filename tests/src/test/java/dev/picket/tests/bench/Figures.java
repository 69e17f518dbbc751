package dev.picket.tests.bench;

import java.math.BigDecimal;
import java.math.MathContext;
import java.text.NumberFormat;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** What the trials have measured, as a table of medians, ranges and ratios. */
final class Figures {
  private final Map<String, Line> lines = new LinkedHashMap<>();
  private final List<String> failures = new ArrayList<>();

  /** One row, with every trial's value for each side. */
  record Line(String name, Unit unit, boolean raced, Map<Side, List<Double>> values) {
    /** NaN if nothing was measured. */
    private static double median(List<Double> values) {
      List<Double> sorted = values.stream().sorted().toList();
      int size = sorted.size();
      return size == 0 ? Double.NaN : (sorted.get((size - 1) / 2) + sorted.get(size / 2)) / 2;
    }

    /**
     * Picket's median over stock's or, for a {@link Race}, the median of that ratio in its rounds.
     * It is not finite unless stock's is above zero.
     */
    double ratio() {
      if (!raced) {
        return median(of(Side.PICKET)) / median(of(Side.STOCK));
      }
      return median(
          IntStream.range(0, Math.min(of(Side.PICKET).size(), of(Side.STOCK).size()))
              .mapToObj(round -> of(Side.PICKET).get(round) / of(Side.STOCK).get(round))
              .toList());
    }

    private List<Double> of(Side side) {
      return values.getOrDefault(side, List.of());
    }

    private String cell(Side side) {
      List<Double> sorted = of(side).stream().sorted().toList();
      if (sorted.isEmpty()) {
        return "";
      }
      String least = number(sorted.get(0));
      String most = number(sorted.get(sorted.size() - 1));
      String range = least.equals(most) ? "" : " (" + least + " to " + most + ")";
      return number(median(sorted)) + unit.suffix + range;
    }
  }

  void add(String row, Unit unit, boolean raced, Side side, double value) {
    lines
        .computeIfAbsent(row, name -> new Line(name, unit, raced, new EnumMap<>(Side.class)))
        .values()
        .computeIfAbsent(side, first -> new ArrayList<>())
        .add(value);
  }

  void failed(String trial) {
    failures.add(trial);
  }

  List<Line> lines() {
    return List.copyOf(lines.values());
  }

  String table() {
    var table = new StringBuilder("| Measure | Stock | Picket | Ratio |\n|---|---|---|---|\n");
    for (Line line : lines.values()) {
      String ratio = Double.isFinite(line.ratio()) ? number(line.ratio()) : "";
      table.append(
          "| %s | %s | %s | %s |\n"
              .formatted(line.name(), line.cell(Side.STOCK), line.cell(Side.PICKET), ratio));
    }
    failures.forEach(trial -> table.append("\nA trial failed: ").append(trial).append(".\n"));
    return table.toString();
  }

  /** Three significant digits, which is more than the trials agree on. */
  static String number(double value) {
    NumberFormat format = NumberFormat.getInstance(Locale.ROOT);
    format.setMaximumFractionDigits(4);
    return format.format(BigDecimal.valueOf(value).round(new MathContext(3)));
  }
}
