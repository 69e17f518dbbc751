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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aNameThatOneSentinelGivesToAnotherGroupDoesNotJoinTheTwo(boolean afterAPause) {
    Group old = fleet.group("mymaster", 1).start();
    Group young = fleet.group("mymaster", 1).start();
    young.master().call("SET", "whose", "young");
    List<Sentinel> sentinels = fleet.watch(old, 2, PICKET, PICKET, PICKET);
    Sentinel moves = sentinels.get(2);

    moves.remove(old);
    if (afterAPause) {
      // It strikes itself off the log's record within a second.
      old.assertNoPromotionFor(Duration.ofMillis(1500));
    }
    moves.monitor(young, 1);
    Wait.eventually(() -> moves.call("SENTINEL", "FAILOVER", "mymaster"));
    Wait.until("it has switched", () -> moves.masterOf(young).equals(young.replica(0)));
    for (Server next : List.of(old.replica(0), old.master())) {
      Wait.eventually(() -> sentinels.get(0).call("SENTINEL", "FAILOVER", "mymaster"));
      Wait.until("they have switched", () -> sentinels.get(1).masterOf(old).equals(next));
    }

    Wait.throughout(
        Duration.ofSeconds(2),
        () -> assertThat(moves.masterAddress("mymaster")).isEqualTo(young.replica(0).address()));
    assertThat(young.replica(0).call("GET", "whose")).isEqualTo("young");
    assertThat(moves.log()).doesNotContain("Leaving the failover");
  }

  private static List<Integer> peerPorts(Sentinel sentinel, Group group) {
    return sentinel.peers(group).stream().map(peer -> Integer.valueOf(peer.get("port"))).toList();
  }
}
