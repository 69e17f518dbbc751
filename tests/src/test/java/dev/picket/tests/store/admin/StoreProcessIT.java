package dev.picket.tests.store.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Certificates;
import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.protocol.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.exceptions.JedisConnectionException;
import redis.clients.jedis.exceptions.JedisDataException;

/** How a store starts, changes while it runs, and stops. */
class StoreProcessIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  private Program run(Object... arguments) {
    var command = new ProcessBuilder(Fleet.PICKET.toString(), "store");
    Stream.of(arguments).forEach(argument -> command.command().add(argument.toString()));
    return fleet.run(command.directory(fleet.dir().toFile()));
  }

  private String output(int exitCode, Object... arguments) {
    Program program = run(arguments);
    assertThat(program.exitCode()).as(program::output).isEqualTo(exitCode);
    assertThat(program.output()).doesNotContain("Exception", "\tat ");
    return program.output();
  }

  @Test
  void aStartThatFailsNamesTheCause() throws IOException {
    Server store = fleet.store();
    assertThat(output(0, "--help")).startsWith("Usage: picket store");
    assertThat(output(1, store.configFile(), "--maxmemory", "lots"))
        .contains("of the command line", "must be a memory value");
    assertThat(output(1, store.configFile(), "--maxmemory", "1000000gb"))
        .contains("maxmemory can be at most");
    Files.writeString(store.dir().resolve("dump.rdb"), "not a snapshot");
    assertThat(output(1, store.configFile())).contains("dump.rdb");
  }

  @Test
  void theSampleRunsAsADaemonUntilSigterm() throws IOException {
    Server address = fleet.store();
    Path sample =
        Files.copy(Fleet.ROOT.resolve("conf/store.conf"), fleet.dir().resolve("store.conf"));
    output(
        0,
        sample,
        "--port",
        address.port(),
        "--daemonize",
        "yes",
        "--pidfile",
        "pid",
        "--logfile",
        "log");
    Path pidFile = fleet.dir().resolve("pid");
    ProcessHandle daemon =
        ProcessHandle.of(Long.parseLong(Files.readString(pidFile).strip())).orElseThrow();
    fleet.closeLater(daemon::destroyForcibly);
    assertThat(address.call("CONFIG", "GET", "protected-mode"))
        .isEqualTo(List.of("protected-mode", "yes"));
    assertThatThrownBy(() -> address.call("DEBUG", "SLEEP", 0)).hasMessageContaining("not allowed");
    address.call("SET", "k", "v");
    daemon.destroy();
    Wait.eventually(() -> assertThat(fleet.dir().resolve("log")).content().contains("bye bye"));
    assertThat(pidFile).doesNotExist();
    assertThat(fleet.dir().resolve("dump.rdb")).exists();
  }

  @Test
  void itDoesNotExitUntilItHasSaved() throws IOException {
    Server store = fleet.store();
    Path data = Files.createDirectory(store.dir().resolve("data"));
    store.config(
        "save 3600 1000",
        "stop-writes-on-bgsave-error no",
        "enable-protected-configs local",
        "enable-debug-command yes");
    store.start();
    store.call("DEBUG", "POPULATE", 100);
    assertThat(store.call("DEBUG", "RELOAD")).isEqualTo("OK");
    assertThatThrownBy(() -> store.call("CONFIG", "SET", "dir", "absent"))
        .hasMessageContaining("No such file");
    store.call("CONFIG", "SET", "dir", "data");
    store.call("CONFIG", "REWRITE");
    Files.delete(data);

    assertThatThrownBy(() -> store.call("SHUTDOWN"))
        .hasMessage("ERR Errors trying to SHUTDOWN. Check logs.");
    store.signal("TERM");
    Wait.until("the signal fails too", () -> store.log().split("carries on", -1).length == 3);
    store.call("SET", "later", "kept");

    Files.createDirectory(data);
    assertThat(store.terminate()).isZero();
    store.start();
    assertThat(store.call("DBSIZE")).isEqualTo(101L);
    Files.move(data, store.dir().resolve("moved"));
    assertThatThrownBy(() -> store.call("SHUTDOWN", "FORCE"))
        .isInstanceOf(JedisConnectionException.class);
    assertThat(store.exitCode()).isZero();
  }

  @Test
  void itWaitsForALaggingReplicaWithWritesPaused() throws IOException {
    Group group =
        fleet
            .group("m", Server.Kind.STORE, Server.Kind.REDIS)
            .config("shutdown-timeout 3600")
            .start();
    Server master = group.master();
    Server replica = group.replica(0);
    try (Wire listener = new Wire(replica);
        Wire operator = new Wire(master);
        Wire writer = new Wire(master)) {
      listener.ask("SUBSCRIBE news");
      master.call("PUBLISH", "news", "passed on");
      assertThat(listener.next()).contains("passed on");

      replica.freeze();
      master.call("SET", "last", "write");
      operator.send("SHUTDOWN\r\n");
      Wait.until("it is aborted", () -> master.call("SHUTDOWN", "ABORT").equals("OK"));
      assertThat(operator.next()).startsWith("-ERR Errors trying to SHUTDOWN");
      assertThat(writer.ask("SET after abort")).isEqualTo("+OK");

      master.signal("TERM");
      Wait.until("the signal arrives", () -> master.log().contains("Received SIGTERM"));
      master.call("CLIENT", "UNPAUSE");
      writer.send("SET too late\r\n");
      assertThat(master.call("GET", "last")).isEqualTo("write");
      replica.resume();
      assertThat(master.exitCode()).isZero();
    }
    assertThat(replica.call("MGET", "last", "after", "too"))
        .isEqualTo(Arrays.asList("write", "abort", null));
  }

  @Test
  void aHeapThatIsFullOfDataRatherThanGarbageRefusesMoreAndRecovers() {
    Server store = fleet.store();
    store.javaOptions("-Xmx96m");
    store.start();
    String value = "x".repeat(8000);
    try (Jedis jedis = store.connect()) {
      Random random = new Random(1);
      for (int batch = 0; batch < 400; batch++) {
        jedis.mset(
            random
                .ints(50, 0, 4500)
                .boxed()
                .flatMap(i -> Stream.of("key:" + i, value))
                .toArray(String[]::new));
      }
      assertThatThrownBy(
              () -> {
                for (int i = 0; i < 20_000; i++) {
                  jedis.set("key:" + i, value);
                }
              })
          .isInstanceOf(JedisDataException.class)
          .hasMessageStartingWith("OOM ");
      assertThat(jedis.dbSize()).isGreaterThan(5000);
      assertThat(jedis.get("key:0")).isEqualTo(value);
      jedis.flushAll();
      Wait.until("there is room", () -> jedis.set("key", value).equals("OK"));
    }
  }

  @Test
  void certificatesAndLimitsChangeWhileItRuns() {
    fleet.useTls();
    Server store = fleet.store();
    store.start();
    Certificates next = Certificates.create(fleet.dir().resolve("next"));
    try (Jedis open = store.connect()) {
      assertThatThrownBy(
              () ->
                  open.configSet("timeout", "900", "tls-cert-file", next.certificate().toString()))
          .hasMessageContaining("tls-key-file");
      assertThat(store.call("CONFIG", "GET", "timeout")).isEqualTo(List.of("timeout", "0"));

      open.configSet(
          "tls-cert-file",
          next.certificate().toString(),
          "tls-key-file",
          next.key().toString(),
          "tls-ca-cert-file",
          next.authority().toString());
      assertThatThrownBy(() -> store.call("PING")).isInstanceOf(JedisConnectionException.class);
      var config =
          DefaultJedisClientConfig.builder()
              .timeoutMillis(30_000)
              .sslOptions(next.sslOptions())
              .build();
      try (Jedis renewed = new Jedis(store.realAddress(), config)) {
        assertThat(renewed.ping()).isEqualTo("PONG");
      }

      open.configSet("maxclients", "1");
      assertThatThrownBy(() -> new Jedis(store.realAddress(), config).ping())
          .isInstanceOf(JedisConnectionException.class);
      assertThat(open.info("stats")).contains("rejected_connections:1");
    }
  }
}
