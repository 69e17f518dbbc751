package dev.picket.sentinel.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.failover.SavedMaster;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.SentinelSettings;
import dev.picket.monitor.Timings;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.link.Address;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class RewriterTest {
  private static final String OPERATORS_TEXT =
      """
      # kept
      port 26379
      SENTINEL  monitor m1 10.0.0.1 6379 2
      sentinel down-after-milliseconds m1 30000
      sentinel auth-pass m1 first
      sentinel auth-pass m1 second
      sentinel monitor m2 10.0.0.1 6380 2
      no such directive
      """;

  @Test
  void goingOnFromTheLastResultGivesWhatStartingFromItsTextWould() {
    long seed = Long.getLong("seed", 1);
    System.out.println("RewriterTest: -Dseed=" + seed);
    Random random = new Random(seed);
    for (int run = 0; run < 50; run++) {
      Map<String, SavedMaster> masters = new LinkedHashMap<>();
      MasterLines masterLines = new MasterLines();
      String text = OPERATORS_TEXT;
      Rewriter lasting = loadedWith(text);
      for (int save = 0; save < 40; save++) {
        do {
          change(masters, random);
        } while (random.nextBoolean());
        SentinelSettings own = new SentinelSettings();
        own.announcePort = random.nextInt(2) * 5000;
        List<Wanted> wanted =
            new SavedState(Runs.ID, save, own, List.copyOf(masters.values()))
                .statements(masterLines);

        String expected = loadedWith(text).rewrite(wanted);
        text = lasting.rewrite(wanted);

        assertThat(text).as("run %d, save %d", run, save).isEqualTo(expected);
      }
    }
  }

  private static Rewriter loadedWith(String text) {
    Rewriter rewriter = new Rewriter();
    rewriter.load(ConfigText.lines("test", text));
    return rewriter;
  }

  private static void change(Map<String, SavedMaster> masters, Random random) {
    String name = "m" + random.nextInt(6);
    SavedMaster old = masters.get(name);
    if (old == null) {
      MasterSettings settings = new MasterSettings(2, new Timings());
      Address address = new Address("10.0.0.1", 6379);
      masters.put(name, new SavedMaster(name, address, settings, 0, 0, 0, List.of(), Map.of()));
      return;
    }
    switch (random.nextInt(5)) {
      case 0 -> masters.remove(name);
      case 1 -> old.settings().authPass = random.nextBoolean() ? "" : "two words";
      case 2 -> old.settings().downOnRefused = random.nextBoolean();
      case 3 -> old.settings().downAfterMillis = random.nextBoolean() ? 30_000 : 1_000;
      default ->
          masters.put(name, Runs.failedOver(old, 6380 + random.nextInt(3), old.configEpoch() + 1));
    }
  }
}
