package dev.picket.tests.store.persistence;

import static dev.picket.tests.fixture.Server.Kind.REDIS;
import static dev.picket.tests.fixture.Server.Kind.STORE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Files that pass between the store and redis-server, and files of earlier releases. */
class FilesIT {
  private static final Path FIXTURES =
      Fleet.ROOT.resolve("tests/src/test/resources/store-format-1");
  private static final String MANIFEST = "appendonlydir/appendonly.aof.manifest";

  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void anRdbFileGoesBothWaysAndBecomesAnAof() {
    Server server = fleet.server();
    server.start();
    Data.fill(server, "redis");
    server.call("SAVE");
    server.config("appendonly yes");

    switchTo(server, STORE);
    assertThat(server.info())
        .containsEntry("aof_enabled", "1")
        .containsEntry("loading", "0")
        .containsEntry("rdb_last_load_keys_loaded", "" + Data.of(server).size());
    Data.fill(server, "store");
    server.call("SAVE");
    check("redis-check-rdb", server.dir().resolve("dump.rdb"), "Checksum OK");
    check(
        "redis-check-aof", server.dir().resolve(MANIFEST), "All AOF files and manifest are valid");

    switchTo(server, REDIS);
    server.config("appendonly no");
    switchTo(server, REDIS);
  }

  @Test
  void anAofGoesBothWaysAndWinsOverTheRdbFile() {
    Server server = fleet.server();
    server.config("appendonly yes", "aof-timestamp-enabled yes", "aof-use-rdb-preamble no");
    server.start();
    Data.fill(server, "base");
    server.call("SAVE");
    server.call("BGREWRITEAOF");
    Data.awaitQuietDisk(server);
    Data.fill(server, "appended");

    switchTo(server, STORE);
    assertThat(server.call("BGREWRITEAOF"))
        .isEqualTo("Background append only file rewriting started");
    Data.fill(server, "store");
    Data.awaitQuietDisk(server);
    assertThat(server.dir().resolve("appendonlydir").toFile().list())
        .containsExactlyInAnyOrder(
            "appendonly.aof.manifest", "appendonly.aof.3.base.aof", "appendonly.aof.3.incr.aof");
    check(
        "redis-check-aof", server.dir().resolve(MANIFEST), "All AOF files and manifest are valid");

    switchTo(server, REDIS);
  }

  @Test
  void aSingleAofOfOldIsUpgraded() throws IOException {
    Server server = fleet.server();
    server.start();
    Data.fill(server, "old");
    server.call("SAVE");
    server.call("SET", "after", "1");
    Path single = Files.move(server.dir().resolve("dump.rdb"), server.dir().resolve("old name"));
    Files.writeString(
        single, "*3\r\n$3\r\nSET\r\n$5\r\nafter\r\n$1\r\n1\r\n*2\r\n$3", StandardOpenOption.APPEND);
    server.config("appendonly yes", "appendfilename \"old name\"", "appenddirname parts");

    switchTo(server, STORE);
    server.call("INCR", "after");

    assertThat(single).doesNotExist();
    switchTo(server, REDIS);
  }

  @Test
  void theFilesOfTheFirstReleaseLoad() throws IOException {
    Server expected = fleet.server();
    expected.start();
    Data.fill(expected, "a");
    expected.call("SET", "appended", 1, "PXAT", 32_000_000_000_000L);
    for (String form : List.of("rdb", "aof-rdb-base", "aof-command-base")) {
      Server store = fleet.store();
      try (Stream<Path> files = Files.walk(FIXTURES.resolve(form))) {
        for (Path file : files.skip(1).toList()) {
          Files.copy(file, store.dir().resolve(FIXTURES.resolve(form).relativize(file)));
        }
      }
      store.config("appendonly " + (form.equals("rdb") ? "no" : "yes"));
      store.start();
      assertThat(Data.of(store)).as(form).isEqualTo(Data.of(expected));
      store.kill();
    }
  }

  /** Kills the server, and has a program of that kind find the same data in its files. */
  private static void switchTo(Server server, Server.Kind kind) {
    Map<String, Object> before = Data.of(server);
    server.runAs(kind);
    server.restart();
    assertThat(Data.of(server)).isNotEmpty().isEqualTo(before);
  }

  private void check(String tool, Path file, String verdict) {
    Program checker = fleet.run(tool, new ProcessBuilder(Program.tool(tool), file.toString()));
    assertThat(checker.exitCode()).as(checker::output).isZero();
    assertThat(checker.output()).contains(verdict);
  }
}
