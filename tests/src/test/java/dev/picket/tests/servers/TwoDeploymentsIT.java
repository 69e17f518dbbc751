package dev.picket.tests.servers;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Sentinel.Kind.STOCK;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Two deployments call their master mymaster, and one is given addresses that the other had. */
class TwoDeploymentsIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void theyDoNotMergeOverAServersOrASentinelsAddress() throws IOException {
    Group old = fleet.group("mymaster", 1).start();
    Group young = fleet.group("mymaster", 0).start();
    old.master().call("SET", "whose", "old");
    young.master().call("SET", "whose", "young");
    Sentinel stays = fleet.sentinel(PICKET).watch(old, 2);
    Sentinel moves = fleet.sentinel(PICKET);
    String blankFile = Files.readString(moves.configFile());
    moves.watch(old, 2);
    Sentinel stock = fleet.sentinel(STOCK).watch(young, 2);
    // The higher epoch would win if they merged.
    stays.config("sentinel config-epoch mymaster 5", "sentinel current-epoch 5");
    List.of(stays, moves, stock).forEach(Sentinel::launch);
    fleet.awaitSettled(old);
    fleet.awaitSettled(young);

    Server reused = old.replica(0);
    reused.killAndLoseData();
    reused.config("replicaof 127.0.0.1 " + young.master().port());
    reused.start();
    reused.awaitFollowing(young.master());
    moves.kill();
    Files.writeString(moves.configFile(), blankFile);
    moves.watch(young, 2).start();

    Wait.eventually(() -> assertThat(peerPorts(moves, young)).contains(stock.port()));
    Wait.throughout(
        Duration.ofSeconds(5),
        () -> {
          assertThat(stays.masterAddress("mymaster")).isEqualTo(old.master().address());
          assertThat(moves.masterAddress("mymaster")).isEqualTo(young.master().address());
          assertThat(stock.masterAddress("mymaster")).isEqualTo(young.master().address());
        });
    Wait.eventually(
        () -> assertThat(stays.log()).contains("+stranger slave 127.0.0.1:" + reused.port()));
    Wait.eventually(() -> assertThat(moves.log()).contains("+stranger sentinel " + stays.id()));
    assertThat(peerPorts(moves, young)).containsExactly(stock.port());
    assertThat(peerPorts(stock, young)).doesNotContain(stays.port());
    assertThat(stays.peers(old))
        .extracting(peer -> peer.get("runid"))
        .doesNotContain(moves.id(), stock.id());
    assertThat(moves.info()).containsEntry("raft_members", "1");
    Untouched.assertNeverReconfigured(reused);
    assertThat(reused.call("GET", "whose")).isEqualTo("young");
  }

  private static List<Integer> peerPorts(Sentinel sentinel, Group group) {
    return sentinel.peers(group).stream().map(peer -> Integer.valueOf(peer.get("port"))).toList();
  }
}
