package dev.picket.tests.compat;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.HostAndPort;

/** Servers and sentinels known by name. The names come from a hosts file, never from DNS. */
class HostNamesIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void announcedNamesReachClientsPeersAndReplicas() throws IOException {
    writeHosts("");
    Group group = fleet.group("mymaster", 2).config("replica-announce-ip localhost").start();
    List<Sentinel> sentinels = Stream.generate(this::resolvingSentinel).limit(2).toList();
    for (Sentinel sentinel : sentinels) {
      sentinel.config("sentinel announce-hostnames yes", "sentinel announce-ip localhost");
      sentinel.watchAt(named("localhost", group.master()), group, 2);
    }
    fleet.start(sentinels);

    group.master().kill();

    Server promoted = fleet.awaitFailover(group, group.master());
    for (Sentinel sentinel : sentinels) {
      assertThat(sentinel.masterAddress(group.name())).isEqualTo(named("localhost", promoted));
      assertThat(sentinel.peers(group))
          .extracting(peer -> peer.get("ip"))
          .containsExactly("localhost");
    }
    assertThat(group.replicas())
        .filteredOn(replica -> !replica.equals(promoted))
        .extracting(replica -> replica.info().get("master_host"))
        .containsExactly("localhost");
  }

  @Test
  void aNameAndItsAddressAreOneServer() throws IOException {
    writeHosts("127.0.0.1 db.test");
    Group group = fleet.group("mymaster", 1).start();
    Sentinel sentinel = resolvingSentinel().watchAt(named("db.test", group.master()), group, 1);
    sentinel.config("sentinel known-replica mymaster db.test " + group.replica(0).port());
    fleet.start(List.of(sentinel));
    assertThat(sentinel.masterAddress(group.name())).isEqualTo(group.master().address());

    sentinel.call("SENTINEL", "FAILOVER", group.name());
    fleet.awaitFailover(group, group.master());
    // The new master now lists the old one by its address.
    sentinel.call("SENTINEL", "DEBUG", "INFO-PERIOD", 100);

    Wait.throughout(ofSeconds(1), () -> assertThat(sentinel.replicas(group)).hasSize(1));
  }

  @Test
  void aNameMayResolveLateAndThenChange() throws IOException {
    writeHosts("");
    Group group = fleet.group("mymaster", 0).start();
    Server master = group.master();
    Sentinel sentinel = resolvingSentinel().watchAt(named("db.test", master), group, 1);
    sentinel.start();
    Wait.eventually(() -> assertThat(sentinel.masterFields(group).get("flags")).contains("s_down"));

    writeHosts("127.0.0.1 db.test");
    fleet.awaitSettled(group);

    master.kill();
    master.config("bind 127.0.0.2");
    master.launch();
    writeHosts("127.0.0.2 db.test");
    Wait.eventually(
        () ->
            assertThat(sentinel.masterFields(group))
                .containsEntry("ip", "127.0.0.2")
                .containsEntry("flags", "master"));
  }

  private Sentinel resolvingSentinel() {
    Sentinel sentinel = fleet.sentinel(PICKET);
    sentinel.environment("PICKET_JAVA_OPTS", "-Djdk.net.hosts.file=../hosts");
    sentinel.config("sentinel resolve-hostnames yes");
    return sentinel;
  }

  private void writeHosts(String line) throws IOException {
    Path draft =
        Files.write(fleet.dir().resolve("hosts.new"), List.of("127.0.0.1 localhost", line));
    Files.move(draft, fleet.dir().resolve("hosts"), StandardCopyOption.ATOMIC_MOVE);
  }

  private static HostAndPort named(String name, Server server) {
    return new HostAndPort(name, server.port());
  }
}
