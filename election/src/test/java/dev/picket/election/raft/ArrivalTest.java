package dev.picket.election.raft;

import static dev.picket.election.raft.TestGroup.awaitLeader;
import static dev.picket.election.raft.TestGroup.awaitOneGroup;
import static dev.picket.election.raft.TestGroup.eventually;
import static dev.picket.election.raft.TestGroup.introduce;
import static dev.picket.election.raft.TestGroup.without;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Arrivals and returns that must not disturb a group that works. */
@Execution(ExecutionMode.CONCURRENT)
class ArrivalTest {
  @RegisterExtension final TestGroup group = new TestGroup();

  @Test
  void aJoinerThatTakesNoEntriesIsReportedAndDoesNotHoldUpTheNext() throws IOException {
    List<TestMember> members = new ArrayList<>(group.form("a", "b", "c"));
    TestMember stuck = group.create("d");
    stuck.refuses = "APPEND"::equals;
    members.add(stuck.start());
    introduce(members);
    eventually()
        .atMost(Duration.ofSeconds(90))
        .until(
            () ->
                members.stream()
                    .flatMap(member -> member.lines.stream())
                    .anyMatch(line -> line.contains("can't add voter d")));

    members.add(group.create("e").start());
    introduce(members);

    awaitOneGroup(without(members, stuck));
    stuck.refuses = operation -> false;
    awaitOneGroup(members);
  }

  @Test
  void aVoterThatTakesAStoppedOnesAddressDoesNotReplaceIt() throws IOException {
    List<TestMember> members = group.form("a", "b", "c", "d", "e");
    TestMember leader = awaitLeader(members);
    TestMember stopped = without(members, leader).get(0);
    TestMember mover = without(members, leader).get(1);
    stopped.stop();
    mover.stop();

    mover.address = stopped.address;
    mover.start();
    introduce(without(members, stopped));

    mover.put("key", "value");
    eventually().during(Duration.ofSeconds(2)).until(() -> leader.view().voters().size() == 5);
  }

  /** {@link TestMember} checks every version that it is shown. */
  @Test
  void aMemberThatReturnsFromAnotherGroupIsShownNoOlderRecords() throws IOException {
    List<TestMember> members = group.form("a", "b", "c");
    TestMember visitor = without(members, awaitLeader(members)).get(0);
    String home = visitor.view().groupId();
    // Large enough to be sent back in several calls.
    String padding = "x".repeat(50_000);
    for (int round = 0; round < 10; round++) {
      visitor.put("key", round + padding);
    }
    group.isolate(List.of(visitor));
    group.loop.execute(visitor.member::reset);
    eventually().until(() -> visitor.view().voters().size() == 1);

    group.heal();

    visitor.awaitValue("key", 9 + padding);
    assertThat(visitor.view().groupId()).isEqualTo(home);
  }
}
