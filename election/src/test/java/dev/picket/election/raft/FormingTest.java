package dev.picket.election.raft;

import static dev.picket.election.raft.TestGroup.awaitLeader;
import static dev.picket.election.raft.TestGroup.awaitOneGroup;
import static dev.picket.election.raft.TestGroup.eventually;
import static dev.picket.election.raft.TestGroup.introduce;
import static dev.picket.election.raft.TestGroup.without;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.SharedLog;
import dev.picket.election.SharedLog.Outcome;
import dev.picket.resp.link.Address;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Execution(ExecutionMode.CONCURRENT)
class FormingTest {
  @RegisterExtension final TestGroup group = new TestGroup();

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 5})
  void formsOneGroupInWhichEveryMemberCommits(int size) throws IOException {
    List<TestMember> members =
        group.form(IntStream.range(0, size).mapToObj(i -> "m" + i).toArray(String[]::new));

    members.forEach(member -> member.put(member.id, "from " + member.id));

    members.forEach(reader -> members.forEach(m -> reader.awaitValue(m.id, "from " + m.id)));
    assertThat(members.get(0).info("raft_members")).isEqualTo(Integer.toString(size));
  }

  @Test
  void membersThatKnowOnlyTheirNeighboursFormOneGroupAndFindEachOtherAfterARestart()
      throws IOException {
    TestMember a = group.create("a").start();
    TestMember b = group.create("b").start();
    TestMember c = group.create("c").start();
    TestMember d = group.create("d").start();
    a.hear(List.of(b));
    b.hear(List.of(a, c));
    c.hear(List.of(b, d));
    d.hear(List.of(c));
    List<TestMember> all = List.of(a, b, c, d);
    awaitOneGroup(all);
    a.put("key", "kept");

    for (TestMember member : all) {
      member.crash();
    }
    a.start();
    c.start();
    d.start();

    awaitLeader(List.of(a, c, d));
    d.awaitValue("key", "kept");
  }

  @Test
  void theLesserGroupMovesToTheGreaterAndItsRecordsGo() throws IOException {
    List<TestMember> pair = group.form("a", "b");
    List<TestMember> trio = group.form("c", "d", "e");
    pair.get(0).put("lesser", "x");
    trio.get(0).put("greater", "y");
    String greater = trio.get(0).view().groupId();
    List<TestMember> all = new ArrayList<>(pair);
    all.addAll(trio);

    introduce(all);

    awaitOneGroup(all);
    for (TestMember member : all) {
      assertThat(member.view().groupId()).isEqualTo(greater);
      member.awaitValue("greater", "y");
      assertThat(member.records()).containsOnlyKeys("greater");
    }
  }

  @Test
  void aCutOffMinorityWaitsInItsGroup() throws IOException {
    List<TestMember> members = group.form("a", "b", "c");
    TestMember cut = awaitLeader(members);
    String groupId = cut.view().groupId();

    group.isolate(List.of(cut));
    Outcome stranded = cut.propose("stranded", SharedLog.ABSENT, "x").join();
    TestMember successor = awaitLeader(without(members, cut));
    successor.put("key", "majority");

    assertThat(stranded).isInstanceOf(Outcome.Unknown.class);
    eventually().until(() -> cut.info("raft_leader").isEmpty());
    eventually().until(() -> successor.info("raft_failure_tolerance").equals("0"));
    assertThat(cut.info("raft_role")).isNotEqualTo("leader");
    assertThat(cut.view().groupId()).isEqualTo(groupId);

    group.heal();
    awaitOneGroup(members);
    cut.awaitValue("key", "majority");
    assertThat(cut.records()).doesNotContainKey("stranded");
    assertThat(cut.view().groupId()).isEqualTo(groupId);
  }

  @Test
  void aDeposedLeaderWithUncommittedEntriesLearnsWhoJoinedMeanwhile() throws IOException {
    List<TestMember> members = new ArrayList<>(group.form("a", "b", "c"));
    TestMember deposed = awaitLeader(members);
    group.isolate(List.of(deposed));
    deposed.propose("stranded", SharedLog.ABSENT, "x").join();
    deposed.crash();
    group.heal();
    members.add(group.create("d").start());
    List<TestMember> rest = without(members, deposed);
    // Otherwise the newcomer would take the silent voter's place.
    rest.forEach(member -> member.setQuorum(members.size()));
    introduce(rest);
    eventually().until(() -> awaitLeader(rest).view().voters().size() == members.size());

    deposed.start();
    introduce(members);

    awaitOneGroup(members);
    assertThat(deposed.records()).doesNotContainKey("stranded");
  }

  @Test
  void aJoinerThatCrashesHalfwayThroughBeingAddedStillVotes() throws IOException {
    TestMember a = group.form("a").get(0);
    TestMember b = group.form("b").get(0);
    a.put("key", "kept");
    // It stores the entry with the old and new voters, but not the one with the new ones alone.
    b.refuses = operation -> operation.equals("APPEND") && b.view().voters().contains("a");
    introduce(List.of(a, b));
    eventually().until(() -> a.view().voters().contains("b") && a.view().leader().isEmpty());

    b.crash();
    a.crash();
    b.refuses = operation -> false;
    a.start();
    b.start();
    introduce(List.of(a, b));

    awaitOneGroup(List.of(a, b));
    b.awaitValue("key", "kept");
  }

  @Test
  void aMemberIsFollowedToItsNewAddress() throws IOException {
    List<TestMember> members = group.form("a", "b", "c");
    TestMember mover = members.get(1);
    // While the group formed, a voter may have moved on and been removed.
    members.forEach(member -> member.lines.clear());
    mover.crash();
    members.get(0).put("key", "meanwhile");

    mover.address = TestGroup.newAddress();
    mover.start();
    introduce(members);

    awaitOneGroup(members);
    mover.awaitValue("key", "meanwhile");
    assertThat(members).allMatch(m -> m.lines.stream().noneMatch(l -> l.contains("removing")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a b", "a b c"})
  void anEmptyDiskOrANewIdAtTheAddressReplacesTheMember(String ids) throws IOException {
    List<TestMember> members = new ArrayList<>(group.form(ids.split(" ")));
    for (String successor : List.of("b", "z")) {
      TestMember old = members.get(1);
      old.crash();
      members.set(1, group.create(successor, old.address).start());
      introduce(members);

      awaitOneGroup(members);
      members.get(1).put("key", successor);
      members.get(0).awaitValue("key", successor);
    }
  }

  @Test
  void membersReplacedByStockSentinelsLeaveAndJoinAgainWhenTheyAreBack() throws IOException {
    List<TestMember> members = group.form("a", "b", "c");
    TestMember a = members.get(0);
    TestMember b = members.get(1);
    TestMember c = members.get(2);

    c.stop();
    TestPort stockC = stockAt(c.address);
    awaitOneGroup(List.of(a, b));
    b.stop();
    TestPort stockB = stockAt(b.address);
    awaitOneGroup(List.of(a));
    a.put("key", "alone");

    stockB.close();
    stockC.close();
    b.start();
    c.start();
    introduce(members);
    awaitOneGroup(members);
    assertThat(a.lines).filteredOn(line -> line.contains("is a stock sentinel")).hasSize(2);
  }

  @Test
  void aRemovedMemberThatReturnsWithItsLogJoinsAgain() throws IOException {
    List<TestMember> members = group.form("a", "b", "c");
    TestMember c = members.get(2);
    c.stop();
    TestPort stock = stockAt(c.address);
    awaitOneGroup(without(members, c)).put("key", "meanwhile");
    stock.close();

    c.start();
    introduce(members);

    awaitOneGroup(members);
    c.awaitValue("key", "meanwhile");
    c.awaitLine("it had removed this sentinel");
  }

  @Test
  void aPeerThatRefusesUsIsReportedAndJoinedOnceThePasswordIsRight() throws IOException {
    TestMember a = group.create("a").start();
    TestMember b = group.create("b").start();
    a.port.password = "secret";
    b.auth = List.of("AUTH", "wrong");
    introduce(List.of(a, b));
    b.awaitLine("refuses Raft traffic: NOAUTH");
    assertThat(b.view().voters()).doesNotContain("a");

    b.auth = List.of("AUTH", "secret");

    awaitOneGroup(List.of(a, b));
    b.put("large", "x".repeat(40_000));
    assertThat(b.lines).filteredOn(line -> line.contains("refuses")).hasSize(1);
    assertThat(b.lines).noneMatch(line -> line.contains("secret") || line.contains("wrong"));
  }

  private static TestPort stockAt(Address address) throws IOException {
    return new TestPort(
        address,
        arguments -> TestPort.refusal("ERR unknown command 'PICKET', with args beginning with: "));
  }

  @Test
  void membersThatCannotWinDoNotKeepTheOnlyOneThatCanFromStanding() throws IOException {
    group.downAfterMillis = 6000;
    List<TestMember> all = group.form("a", "b", "c", "d", "e");
    TestMember leader = awaitLeader(all);
    leader.put("key", "value");
    all.forEach(member -> member.awaitValue("key", "value"));
    List<TestMember> rest = without(all, leader);
    TestMember hub = rest.get(0);
    List<TestMember> spokes = without(rest, hub);
    for (TestMember member : without(all, hub)) {
      member.crash();
    }

    // They reach only the hub, and ask for its vote more often than its own time-out ends.
    group.downAfterMillis = 600;
    for (TestMember spoke : spokes) {
      spoke.start();
      without(spokes, spoke).forEach(other -> spoke.port.cutFrom.add(other.address.host()));
    }

    assertThat(awaitLeader(rest)).isEqualTo(hub);
  }
}
