package dev.picket.election.raft;

import static dev.picket.election.SharedLog.ABSENT;
import static dev.picket.election.raft.TestGroup.awaitLeader;
import static dev.picket.election.raft.TestGroup.eventually;
import static dev.picket.election.raft.TestGroup.without;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.SharedLog.Outcome;
import dev.picket.election.SharedLog.Versioned;
import dev.picket.election.raft.ratis.RaftCall;
import dev.picket.election.raft.records.Batch;
import dev.picket.election.raft.records.Change;
import dev.picket.resp.link.Reply;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

@Execution(ExecutionMode.CONCURRENT)
class CommitTest {
  @RegisterExtension final TestGroup group = new TestGroup();

  @Test
  void ofRacingProposersOneWinsAndTheLosersSeeItsValue() throws IOException {
    List<TestMember> members = relaxedTrio();

    List<Outcome> outcomes =
        members.stream().map(member -> member.propose("key", ABSENT, member.id)).toList().stream()
            .map(CompletableFuture::join)
            .toList();

    assertThat(outcomes).filteredOn(Outcome.Conflict.class::isInstance).hasSize(2);
    String winner = members.get(outcomes.indexOf(new Outcome.Committed(1))).id;
    for (TestMember member : members) {
      assertThat(member.records()).isEqualTo(Map.of("key", new Versioned(1, winner)));
    }
  }

  @Test
  void aFollowerThatCannotWriteMakesNoMajority() throws IOException {
    List<TestMember> members = relaxedTrio();
    TestMember leader = awaitLeader(members);
    List<TestMember> followers = without(members, leader);
    followers.get(0).crash();
    // Its open segment of 512 KB still takes entries, but the next cannot be created.
    Path folder = followers.get(1).folder;
    try (DirectoryStream<Path> logs = Files.newDirectoryStream(folder, "log-*")) {
      Files.move(logs.iterator().next(), folder.resolveSibling("unplugged"));
    }

    String value = "x".repeat(50_000);
    long committed =
        IntStream.range(0, 20)
            .takeWhile(
                i -> leader.propose("k" + i, ABSENT, value).join() instanceof Outcome.Committed)
            .count();

    assertThat(committed).isBetween(1L, 512L * 1024 / value.length());
  }

  @Test
  void versionsGrowAcrossADeletion() throws IOException {
    TestMember member = group.form("a").get(0);

    assertThat(member.propose("key", ABSENT, "one").join()).isEqualTo(new Outcome.Committed(1));
    assertThat(member.propose("key", 1, null).join()).isEqualTo(new Outcome.Committed(2));
    assertThat(member.records()).isEmpty();
    assertThat(member.propose("key", 1, "stale").join()).isEqualTo(new Outcome.Conflict());
    assertThat(member.propose("key", ABSENT, "two").join()).isEqualTo(new Outcome.Committed(3));
  }

  @Test
  void aFollowerHasHundredsInFlight() throws IOException {
    List<TestMember> members = relaxedTrio();
    TestMember follower = without(members, awaitLeader(members)).get(0);

    List<CompletableFuture<Outcome>> outcomes =
        IntStream.range(0, 300)
            .mapToObj(i -> follower.propose("k" + i, ABSENT, "x".repeat(1000)))
            .toList();

    assertThat(outcomes).allMatch(outcome -> outcome.join() instanceof Outcome.Committed);
    members.forEach(member -> eventually().until(() -> member.records().size() == 300));
  }

  @Test
  void aLeaderThatStopsHandsOver() throws IOException {
    List<TestMember> members = relaxedTrio();
    TestMember leader = awaitLeader(members);

    leader.stop();

    assertThat(awaitLeader(without(members, leader)).operations).contains("LEAD");
  }

  @Test
  void theLeaderDictatesTheTimeOutOfTheSmallestDownAfter() throws IOException {
    List<TestMember> members = relaxedTrio();
    List<TestMember> followers = without(members, awaitLeader(members));
    TestMember observer = followers.get(0);
    TestMember hasty = followers.get(1);
    eventually().until(() -> observer.dictatedTimeoutMillis == 1500);

    hasty.setDownAfter(2000);
    eventually().until(() -> observer.dictatedTimeoutMillis == 500);

    hasty.setDownAfter(30_000);
    eventually().until(() -> observer.dictatedTimeoutMillis == 1500);
    assertThat(observer.view().term()).isEqualTo(1);
  }

  @Test
  void badCommandsGetAClearErrorAndChangeNothing() throws IOException {
    TestMember member = group.form("a").get(0);
    String own = member.view().groupId();
    byte[] batch = new Batch(1, List.of(new Change(1, "key", ABSENT, "value"))).encode();

    assertThat(refusal(member, "1")).contains("wrong number of arguments");
    assertThat(refusal(member, "2", "STATUS")).contains("protocol version '2'");
    assertThat(refusal(member, "1", "NO\r\nPE"))
        .contains("unknown PICKET operation")
        .doesNotContain("\n");
    assertThat(refusal(member, "1", "vote")).contains("wrong number of arguments for PICKET VOTE");
    assertThat(refusal(member, "1", "STATUS", "a", "b", "c")).contains("not an integer");
    assertThat(refusal(member, "1", "VOTE", "")).contains("for another member");
    assertThat(refusal(member, "1", "APPEND", new byte[(1 << 20) + 1])).contains("longer than");
    for (RaftCall call : RaftCall.values()) {
      assertThat(refusal(member, "1", call.name(), "rubbish")).startsWith("ERR ");
    }
    assertThat(refusal(member, "1", "PROPOSE", own, Arrays.copyOf(batch, batch.length - 1)))
        .contains("malformed");
    assertThat(refusal(member, "1", "PROPOSE", UUID.randomUUID().toString(), batch))
        .contains("does not lead that Raft group");

    assertThat(member.propose("key", ABSENT, "first").join()).isEqualTo(new Outcome.Committed(1));
  }

  /** Their time-outs are long enough that a busy machine causes no election. */
  private List<TestMember> relaxedTrio() throws IOException {
    group.downAfterMillis = 30_000;
    return group.form("a", "b", "c");
  }

  private static String refusal(TestMember member, Object... words) {
    List<byte[]> arguments =
        Arrays.stream(words)
            .map(word -> word instanceof byte[] bytes ? bytes : Text.bytes((String) word))
            .toList();
    return ((Reply.Refusal) member.command(arguments).asText()).text();
  }
}
