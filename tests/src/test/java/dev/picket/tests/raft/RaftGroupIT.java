package dev.picket.tests.raft;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Sentinel.Kind.STOCK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The Raft group of real sentinels, seen through INFO and their logs. */
class RaftGroupIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void growsFromOneToFiveAndOutlastsTwoDeaths() {
    Group group = fleet.group("mymaster", 0).start();
    List<Sentinel> members = new ArrayList<>();
    for (int added : List.of(1, 1, 3)) {
      members.addAll(
          fleet.start(
              Stream.generate(() -> fleet.sentinel(PICKET).watch(group, 2)).limit(added).toList()));
      awaitWhole(members);
    }

    for (int tolerance = 1; tolerance >= 0; tolerance--) {
      fleet.awaitLeader().kill();
      awaitFigures(fleet.runningSentinels(), 5, tolerance);
    }
    fleet.awaitLeader();
  }

  @Test
  void sentinelsThatShareOnlySomeMastersFormOneGroup() {
    Group left = fleet.group("left", 0).start();
    Group right = fleet.group("right", 0).start();

    List<Sentinel> members =
        fleet.start(
            List.of(
                fleet.sentinel(PICKET).watch(left, 1),
                fleet.sentinel(PICKET).watch(right, 1),
                fleet.sentinel(PICKET).watch(left, 1).watch(right, 1)));
    awaitWhole(members);

    members.get(2).kill();
    members.get(0).restart();
    fleet.awaitLeader();
  }

  @Test
  void keepsItsLogThroughKillsAndHandsOverOnSigterm() {
    List<Sentinel> members = relaxedTrio();
    List<Integer> logLengths = members.stream().map(member -> member.log().length()).toList();

    fleet.awaitLeader().restart();
    long term = awaitWhole(members).infoNumber("raft_term");
    members.forEach(Sentinel::kill);
    fleet.start(members);
    Sentinel leader = awaitWhole(members);
    assertThat(leader.infoNumber("raft_term")).isGreaterThan(term);

    assertThat(leader.terminate()).isZero();
    assertThat(leader.log()).contains("Raft: handing the lead to");
    fleet.awaitLeader();
    for (int i = 0; i < members.size(); i++) {
      assertThat(members.get(i).log().substring(logLengths.get(i)))
          .doesNotContain("joining group", "founding", "damaged", "Exception");
    }
  }

  @Test
  void aWipedOrDamagedLogMakesANewMember() throws IOException {
    List<Sentinel> members = trio();
    Sentinel wiped = members.get(0);
    Sentinel damaged = members.get(1);

    Path gone = folderOf(wiped);
    wiped.kill();
    for (Path file : pathsUnder(gone)) {
      Files.delete(file);
    }
    wiped.start();
    awaitWhole(members);

    Path folder = folderOf(damaged);
    damaged.kill();
    for (Path file : pathsUnder(folder)) {
      if (file.getFileName().toString().startsWith("log_")) {
        Files.writeString(file, "this is not a segment of the log");
      }
    }
    damaged.start();
    Wait.eventually(() -> assertThat(damaged.info()).containsKey("fault_raft_log"));
    awaitWhole(members);

    assertThat(damaged.log()).containsOnlyOnce("log is lost or damaged").doesNotContain("\tat ");
    assertThat(folder.resolve("damaged-1")).isNotEmptyDirectory();
  }

  @Test
  void aLeaderThatWakesFromAStallNeitherClaimsTheLeadNorTakesItBack() {
    List<Sentinel> members = relaxedTrio();
    Sentinel stalled = awaitWhole(members);

    stalled.freeze();
    Sentinel successor = fleet.awaitLeader();
    long term = successor.infoNumber("raft_term");
    stalled.resume();

    Wait.throughout(
        Duration.ofSeconds(3),
        () -> {
          assertThat(stalled.isLeader()).isFalse();
          assertThat(successor.infoNumber("raft_term")).isEqualTo(term);
        });
    assertThat(awaitWhole(members)).isEqualTo(successor);
  }

  @Test
  void formsBehindNatAndPasswordsAndWaitsOutACut() {
    fleet.useRelay();
    Group group = fleet.group("mymaster", 0).start();
    List<Sentinel> members =
        Stream.generate(() -> fleet.sentinel(PICKET).watch(group, 2)).limit(3).toList();
    for (Sentinel member : members) {
      member.config("requirepass hunter2");
      member.loginAs(null, "hunter2");
    }
    fleet.start(members);
    Sentinel cut = awaitWhole(members);
    List<Sentinel> majority = members.stream().filter(member -> !member.equals(cut)).toList();

    fleet.cut(List.of(cut), majority);
    fleet.awaitLeader(majority);
    awaitFigures(members, 3, 0);
    Wait.eventually(() -> assertThat(cut.info()).containsEntry("raft_leader", ""));
    fleet.heal();
    awaitWhole(members);

    cut.loginAs(null, null);
    assertThatThrownBy(() -> cut.call("PICKET", 1, "STATUS", "a", "b", 0))
        .hasMessageStartingWith("NOAUTH");
  }

  @Test
  void shrinksAndGrowsAsMembersAreSwappedForStockSentinelsAndBack() {
    List<Sentinel> members = trio();

    members.get(2).replaceWith(STOCK);
    awaitWhole(members.subList(0, 2));
    members.get(1).replaceWith(STOCK);
    awaitWhole(members.subList(0, 1));

    members.get(2).replaceWith(PICKET);
    members.get(1).replaceWith(PICKET);
    awaitWhole(members);
  }

  private List<Sentinel> trio() {
    List<Sentinel> members =
        fleet.watch(fleet.group("mymaster", 0).start(), 2, PICKET, PICKET, PICKET);
    awaitWhole(members);
    return members;
  }

  /** With the longest time-outs, so that a busy machine causes no election of its own. */
  private List<Sentinel> relaxedTrio() {
    Group group = fleet.group("mymaster", 0).start();
    List<Sentinel> members =
        fleet.start(
            Stream.generate(
                    () -> fleet.sentinel(PICKET).watch(group, 2, "down-after-milliseconds 6000"))
                .limit(3)
                .toList());
    awaitWhole(members);
    return members;
  }

  /** Waits until these are all the voters and all in touch, and returns their leader. */
  private Sentinel awaitWhole(List<Sentinel> members) {
    awaitFigures(members, members.size(), (members.size() - 1) / 2);
    return fleet.awaitLeader(members);
  }

  private static void awaitFigures(List<Sentinel> asked, int voters, int tolerance) {
    Wait.eventually(
        () ->
            asked.forEach(
                member ->
                    assertThat(member.info())
                        .containsEntry("raft_members", Integer.toString(voters))
                        .containsEntry("raft_failure_tolerance", Integer.toString(tolerance))));
  }

  private static Path folderOf(Sentinel sentinel) {
    return sentinel.dir().resolve("picket-" + sentinel.id());
  }

  /** Children come before their folders. */
  private static List<Path> pathsUnder(Path folder) throws IOException {
    try (Stream<Path> paths = Files.walk(folder)) {
      return paths.sorted(Comparator.reverseOrder()).toList();
    }
  }
}
