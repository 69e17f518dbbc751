package dev.picket.failover;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.picket.monitor.History;
import dev.picket.monitor.InfoParser;
import dev.picket.monitor.ServerInfo;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class SelectionTest {
  private static final History CURRENT = new History("now", 900, "before", 500);

  /** A frozen replica on the current history. Later lines override the defaults. */
  private static ServerInfo replica(String... lines) {
    String text =
        "role:slave\nmaster_host:127.0.0.1\nmaster_port:0\nmaster_replid:now\n"
            + "master_repl_offset:800\nuptime_in_seconds:999\n"
            + String.join("\n", lines);
    boolean empty = text.contains("no keys");
    return InfoParser.parse(new Reply.Bulk(text + (empty ? "" : "\ndb0:keys=10"))).orElseThrow();
  }

  /** Numbers the replicas from 0 by port, and checks that their order makes no difference. */
  private static Selection select(ServerInfo... infos) {
    List<Selection.Reading> readings = new ArrayList<>();
    for (ServerInfo info : infos) {
      readings.add(
          new Selection.Reading(new Address("h", readings.size()), info, Rejection.UNREACHABLE));
    }
    Selection selection = Selection.of(readings, CURRENT, 2_000, 1_000);
    Collections.reverse(readings);
    assertThat(Selection.of(readings, CURRENT, 2_000, 1_000).ranked())
        .isEqualTo(selection.ranked());
    return selection;
  }

  private static Map<Integer, Rejection> reasons(Selection selection) {
    return selection.passedOverFor(selection.furthest().orElseThrow()).stream()
        .collect(Collectors.toMap(one -> one.replica().port(), Attempt.PassedOver::reason));
  }

  @Test
  void everyReplicaPassedOverHasItsReason() {
    Selection selection =
        select(
            replica("run_id:A"),
            null,
            replica("slave_priority:0", "master_repl_offset:900"),
            replica("master_link_down_since_seconds:-1", "no keys"),
            replica("master_link_down_since_seconds:14"),
            replica("loading:1"),
            replica("master_replid:other", "master_repl_offset:9999"),
            replica("master_repl_offset:799"),
            replica("slave_priority:101"),
            replica("run_id:b"));
    assertThat(reasons(selection))
        .containsOnly(
            entry(1, Rejection.UNREACHABLE),
            entry(2, Rejection.PRIORITY_ZERO),
            entry(3, Rejection.NEVER_SYNCED),
            entry(4, Rejection.CUT_OFF),
            entry(5, Rejection.LOADING),
            entry(6, Rejection.OTHER_HISTORY),
            entry(7, Rejection.LESS_DATA),
            entry(8, Rejection.LOWER_PRIORITY),
            entry(9, Rejection.TIE));
  }

  @Test
  void theFavouriteGoesByPriorityAndTheFurthestByData() {
    Selection selection = select(replica("slave_priority:10", "master_repl_offset:700"), replica());
    assertThat(selection.favourite().orElseThrow().address().port()).isZero();
    assertThat(selection.furthest().orElseThrow().address().port()).isOne();
  }

  @Test
  void thePreviousHistoryCountsOnlyUpToTheFork() {
    Selection selection =
        select(
            replica("master_replid:before", "master_repl_offset:5000"),
            replica("master_repl_offset:501"));
    assertThat(reasons(selection)).containsOnly(entry(0, Rejection.LESS_DATA));
  }

  @Test
  void aReplicaRestartedFromItsSnapshotIsEligible() {
    assertThat(select(replica("master_link_down_since_seconds:-1")).ranked()).hasSize(1);
  }

  @Test
  void aFormerMasterThatRestartedEmptyIsNotEvenALastResort() {
    ServerInfo rewritten =
        replica("role:master", "master_replid:fresh", "rdb_last_load_keys_loaded:0");
    assertThat(select(rewritten).ranked()).isEmpty();
  }

  private static String infer(long ageMillis, List<ServerInfo> followers, ServerInfo... others) {
    return Lineage.of(CURRENT, ageMillis, followers, List.of(others), history -> false).id();
  }

  @Test
  void aCopyOfAnotherMasterDoesNotSetTheHistory() {
    ServerInfo straggler = replica("master_link_down_since_seconds:3");
    ServerInfo copy = replica("master_replid:deposed", "master_link_down_since_seconds:0");
    ServerInfo deposed = replica("role:master", "master_replid:deposed");
    assertThat(infer(4_000, List.of(straggler, copy), deposed)).isEqualTo("now");
  }

  @Test
  void aHistoryThatReplicasGotLaterReplacesTheOneSeen() {
    ServerInfo straggler = replica("master_link_down_since_seconds:3");
    ServerInfo resynced = replica("master_replid:reloaded", "master_link_status:up");
    List<ServerInfo> followers = List.of(straggler, resynced);
    assertThat(infer(4_000, followers)).isEqualTo("reloaded");
    assertThat(infer(0, followers)).isEqualTo("now");
  }

  @Test
  void aBranchThatTheMasterNeverTookDoesNotSetTheHistory() {
    String[] branch = {
      "master_replid:branch",
      "master_replid2:now",
      "second_repl_offset:601",
      "master_link_down_since_seconds:5"
    };
    assertThat(infer(0, List.of(replica(branch), replica()))).isEqualTo("now");
    assertThat(infer(0, List.of(replica(branch)))).isEqualTo("branch");
  }

  @Test
  void replicasWipedByAnEmptyMasterDoNotSetTheHistory() {
    ServerInfo straggler = replica("master_link_down_since_seconds:3");
    ServerInfo wiped = replica("master_replid:empty", "master_link_status:up", "no keys");
    assertThat(infer(4_000, List.of(straggler, wiped))).isEqualTo("now");
  }

  @Test
  void aDemotedTargetThatWasNeverAnnouncedDoesNotSetTheHistory() {
    ServerInfo demoted =
        replica(
            "master_replid:stray",
            "master_replid2:now",
            "second_repl_offset:601",
            "master_link_down_since_seconds:-1");
    assertThat(infer(1_000, List.of(demoted, replica()))).isEqualTo("now");
  }

  @Test
  void onlyAMasterThatStartedAfterTheLinkBrokeCanWipeAReplica() {
    ServerInfo frozen = replica("master_link_down_since_seconds:30");
    String[] empty = {"role:master", "master_replid:fresh", "no keys", "uptime_in_seconds:29"};
    assertThat(Lineage.wouldWipe(replica(empty), frozen)).isTrue();
    empty[3] = "uptime_in_seconds:4000";
    assertThat(Lineage.wouldWipe(replica(empty), frozen)).isFalse();
  }

  @Test
  void aCopyUnderAnIdThatTheRestartedMasterTookUnseenIsTheLatestUnlessItIsEmpty() {
    History restarted = new History("restarted", 0, "", -1);
    ServerInfo old = replica();
    ServerInfo copy = replica("master_replid:unseen", "master_repl_offset:30");
    ServerInfo emptyCopy = replica("master_replid:unseen", "no keys");
    Function<List<ServerInfo>, History> latest =
        followers -> Lineage.of(restarted, 0, followers, List.of(), old.history()::equals);

    assertThat(latest.apply(List.of(old, copy))).isEqualTo(copy.history());
    assertThat(latest.apply(List.of(copy, old))).isEqualTo(copy.history());
    assertThat(latest.apply(List.of(old, emptyCopy))).isEqualTo(old.history());
    assertThat(latest.apply(List.of(emptyCopy, old))).isEqualTo(old.history());
  }
}
