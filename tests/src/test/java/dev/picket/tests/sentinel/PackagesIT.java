package dev.picket.tests.sentinel;

import static dev.picket.tests.sentinel.Runner.command;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Unpacks what the build has packaged, away from the checkout, and runs it. */
class PackagesIT {
  private static final Pattern LINK_TO_FILE = Pattern.compile("]\\(([^)#:]+)[)#]");

  @RegisterExtension final Fleet fleet = new Fleet();

  private static Path built(String suffix) throws IOException {
    try (Stream<Path> files = Files.list(Fleet.ROOT.resolve("packaging/target"))) {
      return files.filter(file -> file.toString().endsWith(suffix)).findAny().orElseThrow();
    }
  }

  private String succeed(Object... words) {
    Program program = Runner.run(fleet, command(words));
    assertThat(program.exitCode()).as(program::output).isZero();
    return program.output();
  }

  @Test
  void theArchiveRunsThroughALinkAndCarriesItsNotices() throws Exception {
    Path root = Files.createDirectory(fleet.dir().resolve("a folder"));
    succeed("tar", "-xzf", built(".tar.gz"), "--strip-components=1", "-C", root);
    Path link = Files.createSymbolicLink(fleet.dir().resolve("picket"), root.resolve("bin/picket"));
    Sentinel sentinel = fleet.sentinel(Sentinel.Kind.PICKET);

    Runner.serve(fleet, sentinel, command(link, sentinel.configFile()));

    assertThat(
            succeed(link, "history", "-h", sentinel.realAddress().getHost(), "-p", sentinel.port()))
        .isEqualTo("No failover is on record.\n");
    assertThat(root.resolve("cache/picket.jsa")).exists();
    assertThat(root.resolve("conf/prometheus-rules.yml")).isNotEmptyFile();
    assertThat(root.resolve("examples/notify-example")).isExecutable();
    assertThat(root.resolve("licenses/THIRD-PARTY.txt"))
        .content()
        .contains("Vert.x", "Ratis", "Jedis", "picocli");
    try (Stream<Path> files = Files.walk(root.resolve("licenses"))) {
      assertThat(files.map(Path::toString))
          .anyMatch(name -> name.matches(".*/ratis-server-.*/NOTICE"));
    }
    assertManualLinksHold(root);
  }

  @Test
  void theDebianPackageRunsItsUnitsCommandsOnItsOwnFiles() throws Exception {
    Path root = fleet.dir().resolve("root");
    succeed("dpkg", "-x", built(".deb"), root);
    // With nowhere to put a class archive, as for a user who did not install it.
    Files.delete(root.resolve("var/cache/picket"));
    assertThat(succeed(root.resolve("usr/bin/picket"), "--version"))
        .matches("Picket \\d+\\.\\d+\\.\\d+\n");

    Sentinel sentinel = fleet.sentinel(Sentinel.Kind.PICKET);
    runUnit(root, "picket.service", "etc/picket/sentinel.conf", sentinel);
    runUnit(root, "picket-store.service", "etc/picket/store/store.conf", fleet.store());
    assertThat(root.resolve("usr/share/doc/picket/licenses/THIRD-PARTY.txt")).isNotEmptyFile();
    assertManualLinksHold(root.resolve("usr/share/doc/picket"));
  }

  private static void assertManualLinksHold(Path home) throws IOException {
    List<Path> pages = new ArrayList<>(List.of(home.resolve("README.md")));
    try (Stream<Path> files = Files.list(home.resolve("docs"))) {
      files.filter(file -> file.toString().endsWith(".md")).forEach(pages::add);
    }
    List<Path> targets = new ArrayList<>();
    for (Path page : pages) {
      LINK_TO_FILE
          .matcher(Files.readString(page))
          .results()
          .forEach(link -> targets.add(page.resolveSibling(link.group(1))));
    }
    assertThat(targets).isNotEmpty().filteredOn(Files::notExists).isEmpty();
  }

  private void runUnit(Path root, String unit, String config, Node place) throws IOException {
    Path file = root.resolve(config);
    Files.writeString(file, Files.readString(file).replaceAll("(?m)^dir /var/lib/.*", "dir ."));
    List<Object> words = unitCommand(root, unit);
    words.addAll(List.of("--bind", place.realAddress().getHost(), "--port", place.port()));
    Program service = Runner.run(fleet, command(words.toArray()));
    Wait.until(
        unit + " answers",
        () -> {
          assertThat(service.isAlive()).as(service::output).isTrue();
          return "PONG".equals(place.call("PING"));
        });
    service.signal("TERM");
    assertThat(service.exitCode()).as(service::output).isZero();
  }

  /** The unit's ExecStart, with its paths moved under the root. */
  private static List<Object> unitCommand(Path root, String unit) throws IOException {
    List<String> lines = Files.readAllLines(root.resolve("lib/systemd/system").resolve(unit));
    assertThat(lines).contains("Type=notify").noneMatch(line -> line.startsWith("MemoryDeny"));
    String start =
        lines.stream().filter(line -> line.startsWith("ExecStart=")).findAny().orElseThrow();
    List<Object> words = new ArrayList<>();
    for (String word : start.substring("ExecStart=".length()).split(" ", -1)) {
      words.add(word.startsWith("/") ? root + word : word);
    }
    return words;
  }
}
