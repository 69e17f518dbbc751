package dev.picket.tests.bench;

import com.google.errorprone.annotations.FormatMethod;
import java.util.List;
import java.util.Locale;

/** Draws how many times better or worse than stock Picket is in each row, on a log scale. */
final class Chart {
  private static final int WIDTH = 900;
  private static final int ROW_HEIGHT = 17;
  private static final int TOP = 44;
  private static final int LABELS_END = 430;
  private static final int LEVEL = 640;
  private static final int PIXELS_PER_TENFOLD = 100;
  private static final double MOST_TENFOLDS = 2;

  private final StringBuilder svg = new StringBuilder();

  private Chart() {}

  /** Rows in which either side has zero or nothing are left out. */
  static String of(List<Figures.Line> all) {
    List<Figures.Line> lines =
        all.stream().filter(line -> Double.isFinite(Math.log(line.ratio()))).toList();
    var chart = new Chart();
    chart.frame(TOP + lines.size() * ROW_HEIGHT);
    for (int i = 0; i < lines.size(); i++) {
      chart.bar(lines.get(i), TOP + i * ROW_HEIGHT);
    }
    return chart.svg + "</svg>\n";
  }

  private void frame(int bottom) {
    add(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif'"
            + " font-size='11'>",
        WIDTH, bottom + 8);
    add("<title>Picket against stock Redis</title>");
    add("<rect width='100%%' height='100%%' fill='white'/>");
    text(LEVEL - 12, 16, "end", "Picket is behind");
    text(LEVEL + 12, 16, "start", "Picket is ahead");
    for (int tenfolds = -2; tenfolds <= 2; tenfolds++) {
      int x = LEVEL + tenfolds * PIXELS_PER_TENFOLD;
      add("<path d='M%d %dV%d' stroke='#ccc'/>", x, TOP - 4, bottom);
      text(x, TOP - 9, "middle", Figures.number(Math.pow(10, Math.abs(tenfolds))) + "×");
    }
  }

  private void bar(Figures.Line line, int y) {
    double lead = line.unit().moreIsBetter() ? line.ratio() : 1 / line.ratio();
    boolean ahead = lead >= 1;
    double times = ahead ? lead : 1 / lead;
    int length = (int) Math.round(Math.min(Math.log10(times), MOST_TENFOLDS) * PIXELS_PER_TENFOLD);
    text(LABELS_END, y + 11, "end", line.name().replace("`", ""));
    add(
        "<rect x='%d' y='%d' width='%d' height='11' fill='%s'/>",
        ahead ? LEVEL : LEVEL - length, y + 2, length, ahead ? "#1b6ca8" : "#d1611f");
    text(ahead ? LEVEL + length + 4 : LEVEL + 4, y + 11, "start", Figures.number(times) + "×");
  }

  private void text(int x, int y, String anchor, String words) {
    String escaped = words.replace("&", "&amp;").replace("<", "&lt;");
    add("<text x='%d' y='%d' text-anchor='%s'>%s</text>", x, y, anchor, escaped);
  }

  @FormatMethod
  private void add(String format, Object... values) {
    svg.append(String.format(Locale.ROOT, format, values)).append('\n');
  }
}
