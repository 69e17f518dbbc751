package dev.picket.tests.sentinel;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Sentinel.Kind.STOCK;
import static dev.picket.tests.sentinel.Runner.ask;
import static dev.picket.tests.sentinel.Runner.command;
import static dev.picket.tests.sentinel.Runner.run;
import static dev.picket.tests.sentinel.Runner.serve;
import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a sentinel remembers across a restart, wherever its config file lives. */
class SavedStateIT {
  @RegisterExtension final Fleet fleet = new Fleet();
  private Sentinel sentinel;
  private Path file;

  @BeforeEach
  void prepare() {
    sentinel = fleet.sentinel(PICKET);
    file = sentinel.configFile();
  }

  /** Afterwards no server is left that a restarted sentinel could learn from. */
  private Server failOverAndKillAll(Group group) {
    fleet.start(List.of(sentinel));
    group.master().kill();
    Server promoted = fleet.awaitFailover(group, group.master());
    sentinel.kill();
    promoted.kill();
    return promoted;
  }

  @ParameterizedTest
  @ValueSource(strings = {"writable", "read-only", "included"})
  void aRestartNeverBringsBackADeposedMaster(String layout) throws Exception {
    Group group = fleet.group("m", 1).start();
    sentinel.watch(group, 1, "down-on-refused yes");
    Path untouched = layout.equals("included") ? file.resolveSibling("included.conf") : file;
    if (layout.equals("read-only")) {
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("r--r--r--"));
    } else if (layout.equals("included")) {
      Files.writeString(
          untouched,
          Files.readString(file).replace("sentinel down-on", "#picket sentinel down-on"));
      Files.writeString(file, "include included.conf\n");
    }
    String before = Files.readString(untouched);
    Server promoted = failOverAndKillAll(group);

    sentinel.start();
    assertThat(sentinel.masterOf(group)).isEqualTo(promoted);
    assertThat(sentinel.configEpoch(group)).isPositive();
    assertThat(Files.readString(untouched).equals(before)).isEqualTo(!layout.equals("writable"));

    if (!layout.equals("read-only")) {
      String id = sentinel.id();
      sentinel.replaceWith(STOCK);
      assertThat(sentinel.id()).isEqualTo(id);
      // Stock cannot be told the new address of an included master, and must stay open to a hello.
      assertThat(sentinel.configEpoch(group) > 0).isEqualTo(layout.equals("writable"));
    }
  }

  @Test
  void aWindowsFileGoesToStockAndBackWithAllItsSettings() throws Exception {
    Group group = fleet.group("m", 0);
    sentinel.watch(group, 2, "down-on-refused yes", "parallel-syncs 3 # a comment");
    Files.writeString(file, Files.readString(file).replace("\n", "\r\n"), UTF_16);
    sentinel.start();
    sentinel.set(group, "fence-when-isolated yes min-replicas-to-promote 2");
    sentinel.call("SENTINEL", "CONFIG", "SET", "sentinel-pass", "a \"b\"\nport 1");
    sentinel.call("ACL", "SETUSER", "reader", "on", ">secret", "+ping");
    sentinel.call("SENTINEL", "FLUSHCONFIG");
    String id = sentinel.id();

    sentinel.replaceWith(STOCK);
    assertThat(ask(sentinel, "SENTINEL CONFIG GET sentinel-pass"))
        .isEqualTo(List.of("sentinel-pass", "a \"b\"\nport 1"));
    assertThat(ask(sentinel, "AUTH reader secret")).isEqualTo("OK");
    sentinel.call("SENTINEL", "CONFIG", "SET", "sentinel-pass", "");
    sentinel.set(group, "quorum 5");

    sentinel.replaceWith(PICKET);
    assertThat(sentinel.id()).isEqualTo(id);
    assertThat(ask(sentinel, "AUTH reader secret")).isEqualTo("OK");
    assertThat(sentinel.masterFields(group))
        .containsAllEntriesOf(
            Map.of(
                "quorum", "5",
                "parallel-syncs", "3",
                "down-on-refused", "yes",
                "fence-when-isolated", "yes",
                "min-replicas-to-promote", "2"));
  }

  @Test
  void theSampleRunsAndThenLoadsInStock() throws Exception {
    String sample = Files.readString(Fleet.ROOT.resolve("conf/sentinel.conf"));
    Files.writeString(
        file,
        sample.replace("127.0.0.1 6379", "127.0.0.1 " + fleet.freePort()) + Files.readString(file));
    sentinel.start();
    assertThat(sentinel.masterFields(fleet.group("mymaster", 0)))
        .containsEntry("down-on-refused", "yes")
        .containsEntry("fence-when-isolated", "no");
    sentinel.replaceWith(STOCK);
    assertThat(sentinel.masterAddress("mymaster")).isNotNull();
  }

  @Test
  void aHostNameInAReadOnlyFileIsNotPinnedToItsAddress() throws Exception {
    sentinel.config(
        "sentinel resolve-hostnames yes",
        "sentinel state-config-file state",
        "sentinel monitor m localhost " + fleet.freePort() + " 2");
    sentinel.start();
    Wait.until(
        "the name is resolved", () -> !sentinel.masterAddress("m").getHost().equals("localhost"));
    String address = sentinel.masterAddress("m").getHost();
    assertThat(ask(sentinel, "SENTINEL SET m quorum 3")).isEqualTo("OK");
    assertThat(sentinel.dir().resolve("state")).content().contains(" 3\"").doesNotContain(address);
  }

  @Test
  void aVoteIsNotGivenAgainAfterACrash() {
    Group group = fleet.group("m", 0);
    sentinel.watch(group, 2).start();
    String request = "SENTINEL is-master-down-by-addr 127.0.0.1 " + group.master().port() + " 7 ";
    assertThat((List<?>) ask(sentinel, request + "a".repeat(40)))
        .element(1)
        .isEqualTo("a".repeat(40));
    sentinel.restart();
    assertThat(((List<?>) ask(sentinel, request + "b".repeat(40))).subList(1, 3))
        .isEqualTo(List.of("*", 7L));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mount --bind etc/s.conf etc/s.conf",
        "mount --bind -o ro etc/s.conf etc/s.conf",
        "mount --bind etc/s.conf etc/s.conf && mount --rbind etc etc && mount -o remount,ro,bind etc"
      })
  void aMountedFileKeepsItsState(String mounts) throws Exception {
    Files.copy(file, Files.createDirectory(fleet.dir().resolve("etc")).resolve("s.conf"));
    Program first = serve(fleet, sentinel, withMounts(mounts, "etc/s.conf"));
    String id = sentinel.id();
    Group added = fleet.group("added", 0);
    sentinel.monitor(added, 2, "auth-pass " + "x".repeat(5000), "auth-pass short");
    first.close();

    serve(fleet, sentinel, withMounts(mounts, "etc/s.conf"));
    assertThat(sentinel.id()).isEqualTo(id);
    assertThat(sentinel.masterOf(added)).isEqualTo(added.master());
  }

  @Test
  void aDirectoryThatCannotBeWrittenStopsTheStart() throws Exception {
    Path data = Files.createDirectory(fleet.dir().resolve("data"));
    sentinel.config("dir \"" + data + "\"");
    Program program = run(fleet, withMounts("mount --bind -o ro data data", file));
    assertThat(program.exitCode()).isEqualTo(1);
    assertThat(program.output())
        .contains(data.toString(), "Read-only file system")
        .doesNotContain("Exception", "\tat ");
  }

  /** Runs Picket in a mount namespace of its own, so that the mounts end with it. */
  private ProcessBuilder withMounts(String mounts, Object config) {
    assumeTrue(
        run(fleet, command("sh", "-c", "unshare -rm mount --bind . .")).exitCode() == 0,
        "this system does not allow mount namespaces");
    return command(
        "unshare", "-rm", "sh", "-c", mounts + " && exec \"$0\" \"$1\"", Fleet.PICKET, config);
  }
}
