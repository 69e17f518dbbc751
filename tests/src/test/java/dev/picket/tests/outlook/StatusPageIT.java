package dev.picket.tests.outlook;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The page in a real browser. What it must show is in tests/clients/status-page.mjs. */
class StatusPageIT {
  private static final int MASTERS = 500;

  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void thePageFollowsAFailoverAmongManyMasters() {
    Group group = fleet.group("<script>alert(1)</script>", 2);
    group.replica(1).config("replica-priority 0");
    group.start();
    int port = fleet.freePort();
    int nobody = fleet.freePort();
    Sentinel sentinel = fleet.sentinel(PICKET).watch(group, 1);
    sentinel.config("sentinel http 127.0.0.1 " + port, "sentinel http-pass open-sesame");
    for (int i = 1; i < MASTERS; i++) {
      sentinel.config(
          "sentinel monitor a_long_name_that_has_no_place_for_a_line_break_%d 127.0.0.1 %d 2"
              .formatted(i, nobody),
          "sentinel down-after-milliseconds a_long_name_that_has_no_place_for_a_line_break_%d 1000"
              .formatted(i));
    }
    sentinel.start();
    Program browser =
        fleet.run(
            "browser",
            new ProcessBuilder(
                "node",
                Fleet.ROOT.resolve("tests/clients/status-page.mjs").toString(),
                chromium(),
                "http://127.0.0.1:" + port + "/",
                "open-sesame",
                Integer.toString(MASTERS),
                group.replica(0).address().toString()));
    awaitWord(browser, "watching");
    group.master().kill();
    awaitWord(browser, "seen");
    sentinel.kill();
    assertThat(browser.exitCode()).as(browser::output).isZero();
  }

  private static void awaitWord(Program browser, String word) {
    Wait.until(
        "the browser says " + word, () -> !browser.isAlive() || browser.output().contains(word));
    assertThat(browser.isAlive()).as(browser::output).isTrue();
  }

  /** Playwright wants a whole path. */
  private static String chromium() {
    String tool = Program.tool("chromium-headless-shell");
    return Stream.of(System.getenv("PATH").split(":", -1))
        .map(folder -> Path.of(folder).resolve(tool))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow(() -> new AssertionError(tool + " is missing: run scripts/test --setup"))
        .toString();
  }
}
