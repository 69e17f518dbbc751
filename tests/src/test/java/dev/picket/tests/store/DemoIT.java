package dev.picket.tests.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** {@code picket demo}, started as the README says. */
class DemoIT {
  private static final Duration LIMIT = Duration.ofMinutes(3);

  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void onceLosesNoWriteAndLeavesNothing() throws IOException {
    Program demo = start("--once");

    await().atMost(LIMIT).until(() -> !demo.isAlive());

    assertThat(demo.output())
        .containsSubsequence(
            "kill -9 of the master", "is the master, and clients are told", "Outage:")
        .containsPattern("Writes lost: 0 of [1-9][0-9,]{3,} acknowledged");
    assertThat(demo.exitCode()).isZero();
    assertNothingIsLeft();
  }

  @Test
  void itStaysUpForAnotherFailoverAndLeavesNothingEvenIfKilled() throws Exception {
    Program demo = start();
    await()
        .atMost(LIMIT)
        .until(() -> demo.output().contains("get-master-addr-by-name") || !demo.isAlive());
    URI page = URI.create(find(demo, "Status page: (\\S+)"));
    try (InputStream in = page.toURL().openStream()) {
      assertThat(new String(in.readAllBytes(), UTF_8)).containsIgnoringCase("<title>");
    }

    ProcessHandle.of(Long.parseLong(find(demo, "kill -9 (\\d+)"))).orElseThrow().destroyForcibly();
    Wait.eventually(
        () ->
            assertThat(demo.output())
                .containsSubsequence("has exited", "is the master, and clients are told")
                .contains("is started again, as"));

    assertThat(processes()).hasSizeGreaterThanOrEqualTo(6);
    demo.signal("KILL");
    Wait.eventually(this::assertNothingIsLeft);
  }

  private Program start(String... options) throws IOException {
    ProcessBuilder builder = new ProcessBuilder(Fleet.PICKET.toString(), "demo");
    builder.command().addAll(List.of(options));
    builder
        .environment()
        .put("PICKET_JAVA_OPTS", "-Djava.io.tmpdir=" + Files.createDirectory(scratch()));
    return fleet.run("demo", builder);
  }

  private Path scratch() {
    return fleet.dir().resolve("scratch");
  }

  private void assertNothingIsLeft() {
    assertThat(processes()).isEmpty();
    assertThat(scratch()).isEmptyDirectory();
  }

  private List<String> processes() {
    return ProcessHandle.allProcesses()
        .flatMap(process -> process.info().commandLine().stream())
        .filter(line -> line.contains(scratch().toString()))
        .toList();
  }

  private static String find(Program demo, String pattern) {
    Matcher matcher = Pattern.compile(pattern).matcher(demo.output());
    assertThat(matcher.find()).as(demo.output()).isTrue();
    return matcher.group(1);
  }
}
