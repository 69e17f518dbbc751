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

/** What the trials have measured, as a table of medians, ranges and ratios. */
final class Figures {
  private final Map<String, Line> lines = new LinkedHashMap<>();
  private final List<String> failures = new ArrayList<>();

  /** One row, with every trial's value for each side. */
  record Line(String name, Unit unit, Map<Side, List<Double>> values) {
    /** NaN for a side that was not measured. */
    double median(Side side) {
      List<Double> sorted = sorted(side);
      int size = sorted.size();
      return size == 0 ? Double.NaN : (sorted.get((size - 1) / 2) + sorted.get(size / 2)) / 2;
    }

    /** Picket's median over stock's. It is not finite unless stock's is above zero. */
    double ratio() {
      return median(Side.PICKET) / median(Side.STOCK);
    }

    private List<Double> sorted(Side side) {
      return values.getOrDefault(side, List.of()).stream().sorted().toList();
    }

    private String cell(Side side) {
      List<Double> sorted = sorted(side);
      if (sorted.isEmpty()) {
        return "";
      }
      String least = number(sorted.get(0));
      String most = number(sorted.get(sorted.size() - 1));
      String range = least.equals(most) ? "" : " (" + least + " to " + most + ")";
      return number(median(side)) + unit.suffix + range;
    }
  }

  void add(String row, Unit unit, Side side, double value) {
    lines
        .computeIfAbsent(row, name -> new Line(name, unit, new EnumMap<>(Side.class)))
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
