package dev.picket.tests.servers;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Node;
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

/** Sentinels that start from files which the world has moved on from. */
class RestartsIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void aFleetThatStartsLongAfterTheMastersDeathFailsOverAndThenForgetsIt() {
    Group group = fleet.group("mymaster", 1).start();
    Server replica = group.replica(0);
    group.master().kill();
    Sentinel sentinel = fleet.sentinel(PICKET).watch(group, 1, "down-after-milliseconds 200");
    sentinel.config("sentinel known-replica mymaster 127.0.0.1 " + replica.port());
    Wait.until(
        "ten times down-after have passed",
        () ->
            Long.parseLong(replica.info().getOrDefault("master_link_down_since_seconds", "0")) > 3);

    sentinel.start();
    Wait.eventually(() -> assertThat(sentinel.masterOf(group)).isEqualTo(replica));
    assertThat(replica.isMaster()).isTrue();

    assertThat(sentinel.replicas(group)).hasSize(1);
    sentinel.call("SENTINEL", "CONFIG", "SET", "forget-after-milliseconds", 500);
    Wait.eventually(() -> assertThat(sentinel.replicas(group)).isEmpty());
    Wait.eventually(
        () -> assertThat(sentinel.configFile()).content().doesNotContain("known-replica"));
  }

  @Test
  void aRestoredTemplateLosesItsMasterAndKeepsItsTimeOut() throws IOException {
    Group group = fleet.group("mymaster", 1).start();
    List<Sentinel> sentinels =
        Stream.generate(() -> fleet.sentinel(PICKET).watch(group, 2)).limit(2).toList();
    Sentinel restored = sentinels.get(0);
    String template = Files.readString(restored.configFile());
    fleet.start(sentinels);
    group.master().kill();
    Server promoted = fleet.awaitFailover(group, group.master());
    long epoch = restored.configEpoch(group);

    restored.kill();
    int logged = restored.log().length();
    Files.writeString(
        restored.configFile(),
        template.replace("failover-timeout mymaster 10000", "failover-timeout mymaster 12345"));
    restored.start();

    Wait.eventually(() -> assertThat(restored.masterOf(group)).isEqualTo(promoted));
    assertThat(restored.configEpoch(group)).isEqualTo(epoch);
    assertThat(restored.masterFields(group)).containsEntry("failover-timeout", "12345");
    String switched =
        "+switch-master mymaster 127.0.0.1 %d 127.0.0.1 %d"
            .formatted(group.master().port(), promoted.port());
    Wait.eventually(() -> assertThat(restored.log().substring(logged)).contains(switched));

    // With every template restored, only the servers know. The old master follows the new one.
    group.master().start();
    group.master().awaitFollowing(promoted);
    sentinels.forEach(Node::kill);
    Files.writeString(restored.configFile(), template);
    restored.start();
    Wait.eventually(() -> assertThat(restored.masterOf(group)).isEqualTo(promoted));
    assertThat(promoted.isMaster()).isTrue();
  }

  @Test
  void theConfiguredNameLeadsBackAfterEverythingRestartsOnNewAddresses() throws IOException {
    Group group = fleet.group("mymaster", 1).config("appendonly yes", "appendfsync always");
    Server named = group.master();
    Server other = group.replica(0);
    List<Sentinel> sentinels = Stream.generate(() -> fleet.sentinel(PICKET)).limit(2).toList();
    for (Sentinel sentinel : sentinels) {
      sentinel.environment("PICKET_JAVA_OPTS", "-Djdk.net.hosts.file=../hosts");
      sentinel.config("sentinel resolve-hostnames yes");
      sentinel.watchAt(new HostAndPort("db.test", named.port()), group, 2);
    }
    moveTo("127.0.0.2", group, sentinels);
    other.config("replicaof 127.0.0.2 " + named.port());
    group.start();
    fleet.start(sentinels);
    named.call("SET", "kept", "yes");
    sentinels.get(0).call("SENTINEL", "FAILOVER", group.name());
    fleet.awaitFailover(group, named);

    sentinels.forEach(Node::terminate);
    group.servers().forEach(Node::terminate);
    moveTo("127.0.0.3", group, sentinels);
    named.config("replicaof 127.0.0.3 " + other.port());
    group.servers().forEach(Node::start);
    sentinels.forEach(Node::launch);

    for (Sentinel sentinel : sentinels) {
      Wait.eventually(
          () ->
              assertThat(sentinel.masterAddress(group.name()))
                  .isEqualTo(new HostAndPort("127.0.0.3", other.port())));
    }
    named.awaitFollowing(other);
    assertThat(other.call("GET", "kept")).isEqualTo("yes");
  }

  /** Every node goes by this address from its next start. The test still finds it on 127.0.0.1. */
  private void moveTo(String ip, Group group, List<Sentinel> sentinels) throws IOException {
    String bind = "bind 127.0.0.1 " + ip;
    group.config(bind, "replica-announce-ip " + ip);
    sentinels.forEach(sentinel -> sentinel.config(bind, "sentinel announce-ip " + ip));
    Path draft =
        Files.write(
            fleet.dir().resolve("hosts.new"), List.of("127.0.0.1 localhost", ip + " db.test"));
    Files.move(draft, fleet.dir().resolve("hosts"), StandardCopyOption.ATOMIC_MOVE);
  }
}
