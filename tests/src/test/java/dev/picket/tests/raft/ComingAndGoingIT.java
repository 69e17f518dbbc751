package dev.picket.tests.raft;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.raft.Members.Change;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Sentinels are replaced, cut off and copied, and nobody tells the others. */
class ComingAndGoingIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void replacedMembersLeaveNoDeadVoterAndTheFleetStillFailsOver() {
    Group group = fleet.group("mymaster", 1).start();
    Members members = new Members(fleet, group, 3);

    members.replace(fleet.awaitLeader(), Change.EVERYTHING, group.master()).start();
    members.awaitWhole();

    Sentinel mover =
        members.replace(members.get(1), new Change(false, true, false), group.master());
    mover.start();
    members.awaitWhole();
    assertThat(mover.log()).doesNotContain("founding", "joining group");

    // A rolling update: the newcomer comes first.
    Sentinel newcomer = fleet.sentinel(PICKET).watch(group, 2);
    members.all().add(newcomer);
    newcomer.start();
    members.awaitWhole();
    members.all().remove(0).kill();
    members.awaitWhole();

    Sentinel survivor = members.get(0);
    survivor.events();
    fleet.start(
        Stream.of(1, 2)
            .map(index -> members.replace(members.get(index), Change.EVERYTHING, group.master()))
            .toList());
    members.awaitWhole();
    Wait.eventually(() -> assertThat(survivor.events().payloads("-sentinel")).hasSize(2));

    members.get(2).kill();
    group.master().kill();
    fleet.awaitFailover(group, group.master());
  }

  @Test
  void aMajorityForgetsTheSilentButAMinorityNeedsAReset() {
    fleet.useRelay();
    Group group = fleet.group("mymaster", 1).start();
    Members members = new Members(fleet, group, 5, "down-after-milliseconds 2500");
    List<Sentinel> minority = members.all().subList(0, 2);
    List<Sentinel> majority = members.all().subList(2, 5);
    members
        .all()
        .forEach(m -> m.call("SENTINEL", "CONFIG", "SET", "forget-after-milliseconds", 3000));

    // The minority has the replica and a quorum, and lacks only the majority.
    // On a busy machine, five sentinels that start at once may have failed the master over.
    Server replica =
        fleet.awaitSettled(group).equals(group.master()) ? group.replica(0) : group.master();
    fleet.isolate(minority.get(0), minority.get(1), replica);
    Members.awaitWhole(fleet, group, majority);
    minority.forEach(cut -> Wait.until("ODOWN", () -> cut.info().get("master0").contains("odown")));
    Wait.throughout(
        Duration.ofSeconds(3),
        () -> {
          assertThat(replica.isMaster()).isFalse();
          for (Sentinel cut : minority) {
            assertThat(cut.info())
                .containsEntry("raft_members", "5")
                .containsEntry("raft_leader", "");
            assertThat(cut.peers(group)).hasSize(4);
          }
        });
    fleet.heal();
    members.awaitWhole();

    majority.forEach(Sentinel::kill);
    minority.get(0).call("SENTINEL", "RESET", "*");
    fleet.awaitLeader(minority);
    minority.get(1).call("SENTINEL", "RESET", "*");
    Members.awaitWhole(fleet, group, minority);
    Server master = fleet.awaitSettled(group);
    master.kill();
    fleet.awaitFailover(group, master);
  }

  @Test
  void aPeerWhoseAddressAKnownSentinelTakesStillCounts() {
    Group group = fleet.group("mymaster", 0).start();
    Sentinel lone = fleet.sentinel(PICKET).watch(group, 2);
    int reused = fleet.freePort();
    String known = "sentinel known-sentinel mymaster 127.0.0.1 %d %s";
    lone.config(
        known.formatted(fleet.freePort(), "a".repeat(40)),
        known.formatted(reused, "b".repeat(40)),
        known.formatted(lone.port(), "c".repeat(40)));
    lone.start();

    String hello = "127.0.0.1,%d,%s,0,mymaster,127.0.0.1,%d,0";
    lone.call(
        "PUBLISH",
        "__sentinel__:hello",
        hello.formatted(reused, "a".repeat(40), group.master().port()));

    Runnable allCount =
        () ->
            assertThat(lone.peers(group))
                .extracting(peer -> peer.get("port"))
                .containsExactlyInAnyOrder("" + reused, "0", "0");
    Wait.eventually(allCount::run);
    lone.call("SENTINEL", "FLUSHCONFIG");
    lone.restart();
    allCount.run();
    lone.replaceWith(Sentinel.Kind.STOCK);
    assertThat(lone.masterOf(group)).isEqualTo(group.master());
  }

  @Test
  void copiesOfOneFileTakeDistinctIdsAndKeepThem() throws IOException {
    Group group = fleet.group("mymaster", 0).start();
    List<Sentinel> copies =
        Stream.generate(() -> fleet.sentinel(PICKET).watch(group, 2)).limit(4).toList();
    String copied = "c".repeat(40);
    copies.forEach(copy -> copy.config("sentinel myid " + copied));
    // Two share a directory, one finds its own address among its peers, and one file is read-only.
    copies.get(1).config("dir \"" + copies.get(0).dir() + "\"");
    copies
        .get(2)
        .config(
            "sentinel known-sentinel mymaster 127.0.0.1 %d %s"
                .formatted(copies.get(2).port(), "d".repeat(40)));
    Sentinel readOnly = copies.get(3);
    Files.setPosixFilePermissions(
        readOnly.configFile(), PosixFilePermissions.fromString("r--r--r--"));

    copies.forEach(Sentinel::launch);
    copies.forEach(Sentinel::awaitReady);

    Members.awaitWhole(fleet, group, copies);
    for (Sentinel copy : copies) {
      if (!copy.id().equals(copied)) {
        Wait.eventually(() -> assertThat(copy.log()).contains("+duplicate-id " + copied));
      }
    }
    // At most one has kept the id, so this restarts one that has not.
    for (Sentinel copy : List.of(copies.get(2), readOnly)) {
      String id = copy.id();
      copy.terminate();
      copy.start();
      assertThat(copy.id()).isEqualTo(id);
    }
  }
}
