package dev.picket.tests.protocol;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Certificates;
import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;

/** Mutual TLS between clients, sentinels and servers. */
class TlsIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  private int probes;

  @Test
  void aFleetThatSpeaksOnlyMutualTlsElectsAndFailsOver() {
    fleet.useTls();
    Group group = fleet.group("mymaster", 2).start();
    List<Sentinel> sentinels = fleet.watch(group, 2, PICKET, PICKET, PICKET);
    assertThat(fleet.awaitLeader().info()).containsEntry("raft_members", "3");

    group.master().kill();

    assertThat(fleet.awaitFailover(group, group.master())).isIn(group.replicas());
    assertThat(Wire.exchange(sentinels.get(0), "PING\r\n").toString()).doesNotContain("PONG");
  }

  @Test
  void certificatesAreRenewedWithoutARestart() throws IOException {
    Certificates files = fleet.useTls();
    Sentinel sentinel = fleet.sentinel(PICKET);
    sentinel.start();
    String[] identity = {"--cert", files.certificate().toString(), "--key", files.key().toString()};
    assertThat(pingWithOpenSsl(sentinel, files, identity)).contains("PONG");
    assertThat(pingWithOpenSsl(sentinel, files)).doesNotContain("PONG");
    Jedis established = fleet.closeLater(sentinel.connect());

    Files.writeString(files.key(), "half a key");
    Wait.until("it complains", () -> sentinel.log().contains("Keeping the previous TLS"));
    assertThat(sentinel.call("PING")).isEqualTo("PONG");

    Certificates.create(files.key().getParent());
    Wait.until(
        "it serves the new one", () -> pingWithOpenSsl(sentinel, files, identity).contains("PONG"));
    assertThat(established.ping()).isEqualTo("PONG");
  }

  private String pingWithOpenSsl(Sentinel sentinel, Certificates files, String... options) {
    List<String> command = new ArrayList<>(List.of(Program.tool("redis-cli"), "--tls"));
    command.addAll(List.of("-h", sentinel.realAddress().getHost(), "-p", "" + sentinel.port()));
    command.addAll(List.of("--cacert", files.authority().toString()));
    command.addAll(List.of(options));
    command.add("PING");
    Program cli = fleet.run("redis-cli-" + probes++, new ProcessBuilder(command));
    cli.exitCode();
    return cli.output();
  }
}
