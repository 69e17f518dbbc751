package dev.picket.tests.bench;

import dev.picket.tests.fixture.Fleet;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;

/** The program behind {@code scripts/bench}. */
@Command(
    name = "scripts/bench",
    description = "Measures Picket and stock Redis in turn. Run it on a machine at rest.")
public final class Bench implements Callable<Integer> {
  private static final List<Measure> MEASURES =
      Stream.of(Outages.ALL, LostWrites.ALL, SentinelCosts.ALL, StoreSpeed.ALL, StoreGrowth.ALL)
          .flatMap(List::stream)
          .toList();

  @Parameters(
      paramLabel = "MEASURE",
      completionCandidates = Names.class,
      description = "Any of ${COMPLETION-CANDIDATES}. The default is all.")
  private List<String> names = List.of();

  @Option(names = "--trials", description = "Trials of each side, in place of each measure's own.")
  private Integer trials;

  @Option(names = "--picket-only", description = "Leaves stock out, which is quicker for tuning.")
  private boolean picketOnly;

  @Option(names = "--out", description = "The folder for figures.md and performance.svg.")
  private Path out = Fleet.ROOT.resolve("tests/target/bench");

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Shows this.")
  boolean help;

  @CommandLine.Spec private CommandLine.Model.CommandSpec spec;

  static final class Names implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return MEASURES.stream().map(Measure::name).iterator();
    }
  }

  public static void main(String[] args) {
    System.exit(new CommandLine(new Bench()).execute(args));
  }

  @Override
  public Integer call() throws Exception {
    List<Measure> chosen = names.isEmpty() ? MEASURES : names.stream().map(this::named).toList();
    if (trials != null && trials < 1) {
      throw new ParameterException(spec.commandLine(), "--trials must be 1 or more");
    }
    Files.createDirectories(out);
    var figures = new Figures();
    boolean allRan = true;
    List<Side> sides = picketOnly ? List.of(Side.PICKET) : List.of(Side.values());
    for (Measure measure : chosen) {
      for (int trial = 0; trial < (trials == null ? measure.trials() : trials); trial++) {
        if (measure.sideBySide()) {
          allRan &= run(measure, sides, figures);
        } else {
          for (Side side : sides) {
            allRan &= run(measure, List.of(side), figures);
          }
        }
      }
      Files.writeString(out.resolve("figures.md"), figures.table());
      Files.writeString(out.resolve("performance.svg"), Chart.of(figures.lines()));
    }
    System.out.print(figures.table());
    return allRan ? 0 : 1;
  }

  private Measure named(String name) {
    return MEASURES.stream()
        .filter(measure -> measure.name().equals(name))
        .findFirst()
        .orElseThrow(() -> new ParameterException(spec.commandLine(), "No such measure: " + name));
  }

  private static boolean run(Measure measure, List<Side> sides, Figures figures) throws Exception {
    System.err.println(measure.name() + ": " + sides);
    Fleet fleet = new Fleet();
    fleet.begin(measure.name());
    try {
      measure.sides().accept(sides.stream().map(side -> new Trial(fleet, side, figures)).toList());
      return true;
    } catch (RuntimeException | AssertionError failure) {
      fleet.reportFailure(measure.name() + " (" + failure + ")");
      figures.failed(measure.name() + " on " + sides);
      return false;
    } finally {
      fleet.end();
    }
  }
}
