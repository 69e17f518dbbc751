package dev.picket.sentinel.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.failover.SavedMaster;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.SentinelSettings;
import dev.picket.monitor.Timings;
import dev.picket.resp.link.Address;
import dev.picket.resp.text.Text;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Whatever state is saved over whatever files, the next start finds exactly that state. */
class RoundTripTest {
  private static final long FIRST_SEED = Long.getLong("seed", 1);
  private static final int SEEDS = Integer.getInteger("seeds", 25);
  private static final List<String> NAMES = List.of("m", "M", "two words", "#hash", "é\"'\\");

  enum Layout {
    WRITABLE,
    INCLUDED,
    SPLIT,
    READ_ONLY,
    STATE_FILE
  }

  @ParameterizedTest
  @EnumSource
  void savedStateComesBack(Layout layout, @TempDir Path root) throws Exception {
    for (long seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
      Random random = new Random(seed);
      Path dir = Files.createDirectory(root.resolve("seed" + seed));
      Runs runs = new Runs(dir);
      writeOperatorsFiles(layout, runs, dir, random);
      runs.start();
      for (int restart = 0; restart < 3; restart++) {
        runs.store().save(state(random).statements(new MasterLines()));
        SavedState saved = state(random);
        runs.store().save(saved.statements(new MasterLines()));
        SavedState found = runs.start();
        assertThat(Runs.content(found))
            .as("-Dseed=%d", seed)
            .containsExactlyInAnyOrderElementsOf(Runs.content(saved));
        runs.store().save(found.statements(new MasterLines()));
        assertThat(runs.store().save(found.statements(new MasterLines())))
            .as("-Dseed=%d", seed)
            .isFalse();
        assertThat(runs.main()).content().contains("# kept\n");
      }
    }
  }

  private static void writeOperatorsFiles(Layout layout, Runs runs, Path dir, Random random)
      throws Exception {
    String own = text(state(random), random);
    Path included = dir.resolve("more.conf");
    switch (layout) {
      case WRITABLE -> runs.write("# kept\n" + own);
      case READ_ONLY -> runs.writeReadOnly("# kept\n" + own);
      case STATE_FILE -> runs.write("# kept\nsentinel state-config-file state\n" + own);
      case INCLUDED -> {
        Files.writeString(included, own);
        runs.write("# kept\ninclude more.conf\n");
      }
      case SPLIT -> {
        List<StringBuilder> parts =
            List.of(new StringBuilder(), new StringBuilder(), new StringBuilder());
        for (String line : own.lines().toList()) {
          do {
            parts.get(random.nextInt(3)).append(line).append('\n');
          } while (random.nextInt(3) == 0);
        }
        Files.writeString(included, parts.get(1));
        runs.write(parts.get(0) + "# kept\ninclude more.conf\n" + parts.get(2));
      }
    }
  }

  private static String text(SavedState state, Random random) {
    return state.statements(new MasterLines()).stream()
        .filter(one -> !one.isDefault() || random.nextBoolean())
        .map(one -> one.statement().text() + "\n")
        .collect(Collectors.joining());
  }

  private static SavedState state(Random random) {
    SentinelSettings own = new SentinelSettings();
    own.announcePort = random.nextInt(2) * 5000;
    own.announceHostnames = random.nextBoolean();
    own.sentinelPass = secret(random);
    List<SavedMaster> masters = new ArrayList<>();
    for (String name : NAMES) {
      if (random.nextBoolean()) {
        masters.add(master(name, random));
      }
    }
    return new SavedState(Runs.ID, 3 + random.nextInt(3), own, masters);
  }

  private static SavedMaster master(String name, Random random) {
    MasterSettings settings = new MasterSettings(1 + random.nextInt(2), new Timings());
    settings.downAfterMillis = 10_000L * (1 + random.nextInt(3));
    settings.authPass = secret(random);
    settings.downOnRefused = random.nextBoolean();
    settings.minReplicasToPromote = random.nextInt(2);
    if (random.nextBoolean()) {
      settings.renamedCommands.put("CONFIG", "x" + secret(random));
    }
    return new SavedMaster(
        name,
        address(random),
        settings,
        random.nextInt(3),
        random.nextInt(3),
        random.nextInt(2),
        random.nextBoolean() ? List.of() : List.of(address(random)),
        random.nextBoolean() ? Map.of() : Map.of("b".repeat(40), address(random)));
  }

  private static Address address(Random random) {
    return new Address(random.nextBoolean() ? "10.0.0.1" : "fd00::1", 6379 + random.nextInt(2));
  }

  private static String secret(Random random) {
    byte[] bytes = new byte[random.nextInt(3) * 6];
    random.nextBytes(bytes);
    return Text.of(bytes);
  }
}
