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
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

@Execution(ExecutionMode.CONCURRENT)
class CommitTest {
  @RegisterExtension final TestGroup group = new TestGroup();
  private int rounds;

  @Test
  void ofRacingProposersOneWinsAndTheLosersSeeItsValue() throws IOException {
    List<TestMember> members = relaxedTrio();

    List<Outcome> outcomes =
        decided(key -> members.stream().map(m -> m.propose(key, ABSENT, m.id)).toList());

    assertThat(outcomes).filteredOn(Outcome.Conflict.class::isInstance).hasSize(2);
    for (int i = 0; i < members.size(); i++) {
      if (outcomes.get(i) instanceof Outcome.Committed won) {
        Versioned winner = new Versioned(won.version(), members.get(i).id);
        members.forEach(member -> assertThat(member.records()).containsEntry(lastKey(), winner));
      }
    }
  }

  @Test
  void aFollowerThatCannotWriteMakesNoMajority() throws IOException {
    List<TestMember> members = relaxedTrio();
    TestMember leader = awaitLeader(members);
    List<TestMember> followers = without(members, leader);
    followers.get(0).crash();
    leader.put("before", "the fault");
    // Its open segment of 512 KB still takes entries, but the next cannot be created. Taking the
    // folder away would not do: Ratis then stops by itself, whereas it carries on after this error.
    TestMember failing = followers.get(1);
    Path segments = failing.awaitOnlyLog().resolve(leader.view().groupId()).resolve("current");
    for (int firstIndex = 0; firstIndex < 100; firstIndex++) {
      Path segment = segments.resolve("log_inprogress_" + firstIndex);
      if (!Files.exists(segment)) {
        Files.createSymbolicLink(segment, Path.of("no-such-folder/file"));
      }
    }

    String value = "x".repeat(50_000);
    long committed =
        IntStream.range(0, 20)
            .takeWhile(
                i -> leader.propose("k" + i, ABSENT, value).join() instanceof Outcome.Committed)
            .count();

    assertThat(committed).isLessThanOrEqualTo(512L * 1024 / value.length());
  }

  @Test
  void versionsGrowAcrossADeletion() throws IOException {
    TestMember member = group.form("a").get(0);

    List<Outcome> outcomes =
        decidedWithNextVersion(
            member,
            (key, next) ->
                List.of(
                    member.propose(key, ABSENT, "one"),
                    member.propose(key, next, null),
                    member.propose(key, next, "stale"),
                    member.propose(key, ABSENT, "two")));

    long clock = clock(member);
    assertThat(outcomes)
        .containsExactly(
            new Outcome.Committed(clock + 1),
            new Outcome.Committed(clock + 2),
            new Outcome.Conflict(),
            new Outcome.Committed(clock + 3));
  }

  @Test
  void aWriteIsCommittedEvenIfTheSameEntryDeletesIt() throws IOException {
    TestMember member = group.form("a").get(0);

    List<Outcome> outcomes =
        decidedWithNextVersion(
            member,
            (key, next) ->
                // Proposed in one turn of the loop, they share an entry.
                member.onLoop(
                    () ->
                        List.of(
                            member.propose(key, ABSENT, "one"), member.propose(key, next, null))));

    long clock = clock(member);
    assertThat(outcomes)
        .containsExactly(new Outcome.Committed(clock + 1), new Outcome.Committed(clock + 2));
    assertThat(member.records()).doesNotContainKey(lastKey());
  }

  @Test
  void aFollowerHasHundredsInFlight() throws IOException {
    List<TestMember> members = relaxedTrio();
    TestMember follower = without(members, awaitLeader(members)).get(0);

    List<Outcome> outcomes =
        decided(
            key ->
                IntStream.range(0, 300)
                    .mapToObj(i -> follower.propose(key + "/" + i, ABSENT, "x".repeat(1000)))
                    .toList());

    assertThat(outcomes).allMatch(Outcome.Committed.class::isInstance);
    for (TestMember member : members) {
      eventually().until(() -> member.records().equals(follower.records()));
    }
  }

  @Test
  void aLeaderThatStopsHandsOver() throws IOException {
    List<TestMember> members = relaxedTrio();
    TestMember leader = awaitLeader(members);

    leader.stop();

    awaitLeader(without(members, leader));
    eventually().until(() -> members.stream().anyMatch(heir -> heir.operations.contains("LEAD")));
  }

  @Test
  void theLeaderDictatesTheTimeOutOfTheSmallestDownAfter() throws IOException {
    List<TestMember> members = relaxedTrio();
    TestMember hasty = without(members, awaitLeader(members)).get(0);
    awaitDictated(members, 1500);

    hasty.setDownAfter(2000);
    awaitDictated(members, 500);
    hasty.setDownAfter(30_000);
    awaitDictated(members, 1500);
  }

  private static void awaitDictated(List<TestMember> members, int millis) {
    eventually()
        .until(
            () ->
                without(members, awaitLeader(members)).stream()
                    .allMatch(follower -> follower.dictatedTimeoutMillis == millis));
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

    member.put("afterwards", "it still commits");
    assertThat(member.records()).containsOnlyKeys("afterwards");
  }

  /** A slow machine may leave an outcome unknown. Then the round is repeated under another key. */
  private List<Outcome> decided(Function<String, List<CompletableFuture<Outcome>>> round) {
    return eventually()
        .until(
            () -> {
              rounds++;
              return round.apply(lastKey()).stream().map(CompletableFuture::join).toList();
            },
            outcomes -> outcomes.stream().noneMatch(Outcome.Unknown.class::isInstance));
  }

  /** Writes the clock first, so that the round knows which version its first change will get. */
  private List<Outcome> decidedWithNextVersion(
      TestMember member, BiFunction<String, Long, List<CompletableFuture<Outcome>>> round) {
    return decided(
        key -> {
          member.put("clock", key);
          return round.apply(key, clock(member) + 1);
        });
  }

  private static long clock(TestMember member) {
    return member.records().get("clock").version();
  }

  private String lastKey() {
    return "key" + rounds;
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
