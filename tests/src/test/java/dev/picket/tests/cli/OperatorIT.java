package dev.picket.tests.cli;

import static dev.picket.tests.cli.Run.picket;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.SharedSentinels;
import dev.picket.tests.fixture.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The operator's commands against three real sentinels. */
class OperatorIT extends SharedSentinels {
  @BeforeAll
  void start() {
    startSentinels(3);
  }

  private JsonArray history(Sentinel sentinel, Group group) {
    return picket(sentinel, "history", group.name(), "--json").exits(0).json().getAsJsonArray();
  }

  private void awaitWell(Group group) {
    Wait.eventually(() -> picket(sentinel(), "status", group.name()).exits(0));
  }

  @Test
  void aPausedMasterIsReplacedOnResumeAndEverySentinelTellsItOnce() throws Exception {
    Group group = group(2);
    group.replica(0).config("replica-priority 0");
    watch(group);
    Wait.eventually(
        () ->
            assertThat(picket(sentinel(), "status", group.name()).exits(0).out())
                .contains(
                    "The next failure would be survived",
                    "1 server and 1 sentinel",
                    "leader",
                    "no: its priority is 0"));
    Run watching = picket(sentinel(), "watch", group.name(), "--event", "+switch-master", "-n", 1);
    var watched =
        CompletableFuture.supplyAsync(watching::exitCode, task -> new Thread(task).start());

    Wait.eventually(
        () ->
            picket(
                    sentinels.get(1),
                    "pause",
                    group.name(),
                    "--for",
                    "1h",
                    "--reason",
                    "red\033[31m")
                .exits(0));
    sentinels.forEach(sentinel -> sentinel.events().await("+pause", group));
    // A restart forgets neither the pause nor the subscriber.
    Wait.until("it watches", () -> watching.err().contains("Watching"));
    sentinel().restart();
    Wait.until("it watches again", () -> watching.err().matches("(?s).*missed.*Watching.*"));
    Wait.eventually(
        () ->
            assertThat(picket(sentinel(), "status", group.name()).exits(4).out())
                .contains("The pause (red\\x1b[31m) ends in"));
    group.master().kill();
    sentinels.get(2).events().await("+failover-withheld", group);
    Wait.eventually(
        () ->
            assertThat(picket(sentinel(), "status", group.name()).exits(1).out())
                .contains("The master is not being replaced"));
    assertThat(picket(sentinel(), "check", "--master", group.name(), "--json").exits(1).findings())
        .anyMatch(finding -> finding.startsWith("error paused"));
    assertThat(group.replica(1).isMaster()).isFalse();

    Wait.eventually(() -> picket(sentinels.get(2), "resume", group.name()).exits(0));
    Server promoted = fleet.awaitFailover(group, group.master());
    assertThat(watched.get(Wait.LIMIT.toSeconds(), TimeUnit.SECONDS)).isZero();
    assertThat(watching.out()).contains(" +switch-master " + group.name() + " ").hasLineCount(1);
    Wait.eventually(
        () -> {
          List<JsonArray> told =
              sentinels.stream().map(one -> history(one, group)).distinct().toList();
          assertThat(told).hasSize(1);
          assertThat(told.get(0).asList())
              .filteredOn(entry -> entry.toString().contains("\"outcome\":\"promoted\""))
              .hasSize(1);
        });
    Wait.eventually(
        () ->
            assertThat(picket(sentinel(), "status", group.name()).exits(1).out())
                .contains(
                    "would not be replaced if it failed now",
                    promoted.address() + " replaced " + group.master().address(),
                    "the master was down",
                    "chosen: it was the only fit replica",
                    "passed over: its priority is 0"));
    assertThat(sentinel().call("SENTINEL", "HISTORY", group.name()).toString())
        .contains("cause, master-down", "writes-may-be-lost, yes");
  }

  @Test
  void aSwitchoverAsksFirstAndReportsItsOutcomeEvenIfItsDriverDies() {
    Group group = watch(group(2));
    awaitWell(group);
    String name = group.name();
    Server target = group.replica(1);
    assertThat(picket(sentinel(), "switchover", name).typing("no\n").exits(1).err())
        .contains("This demotes " + group.master().address(), "Nothing was changed");
    picket(sentinel(), "switchover", name).exits(1);
    assertThat(picket(sentinel(), "switchover", name, "-y", "--to", "127.0.0.1:1").exits(1).err())
        .contains("is not a known replica");
    assertThat(history(sentinel(), group)).isEmpty();

    // With such long timers, a busy machine cannot make the switchover give up.
    sentinels.forEach(
        sentinel ->
            sentinel.set(
                group,
                "down-after-milliseconds %1$d failover-timeout %1$d".formatted(NEVER_MILLIS)));
    Wait.eventually(
        () ->
            assertThat(
                    picket(sentinel(), "switchover", name, "--to", target.address())
                        .typing("y\n")
                        .exits(0)
                        .out())
                .contains(
                    target.address() + " replaced " + group.master().address(),
                    "no write was lost"));
    assertThat(fleet.awaitSettled(group)).isEqualTo(target);

    sentinel().call("SENTINEL", "SIMULATE-FAILURE", "crash-after-promotion");
    Run run = picket(sentinel(), "switchover", name, "--yes", "--force", "--json").exits(0);
    JsonObject entry = run.json().getAsJsonObject();
    assertThat(run.err()).contains("for the outcome");
    assertThat(entry.get("takeovers").getAsInt()).isPositive();
    assertThat(sentinel().exitCode()).isEqualTo(99);
    assertThat(entry.get("new_master").getAsString())
        .isEqualTo(fleet.awaitSettled(group).address().toString());
  }

  @Test
  void aCheckFindsWhatWouldGoWrongAndChangesNothing() {
    Group group = group(1).restrictSentinels("+config|get");
    group.config("save \"\"");
    watch(group, Group.watcherLogin());
    awaitWell(group);
    sentinels.get(1).set(group, "parallel-syncs 3");
    Wait.eventually(
        () ->
            assertThat(check(group, 4, "--strict"))
                .anyMatch(
                    finding -> finding.startsWith("warning missing-right CLIENT PAUSE is refused"))
                .anyMatch(
                    finding ->
                        finding.startsWith("warning missing-right CLIENT UNPAUSE is refused"))
                .anyMatch(
                    finding ->
                        finding.matches(
                            "warning settings-differ parallel-syncs .* 3 on "
                                + sentinels.get(1).address()
                                + "."))
                .extracting(finding -> finding.split(" ", -1)[1])
                .containsExactlyInAnyOrder(
                    "missing-right",
                    "missing-right",
                    "settings-differ",
                    "no-persistence",
                    "split-brain-unlimited",
                    "sentinels-share-host",
                    "servers-share-host"));

    for (Server server : group.servers()) {
      server.call("ACL", "SETUSER", "watcher", "+client|pause", "-multi");
      server.call("CONFIG", "SET", "save", "3600 1", "min-replicas-to-write", 1);
    }
    Wait.eventually(
        () ->
            assertThat(check(group, 0))
                .extracting(finding -> finding.split(" ", -1)[1])
                .containsExactlyInAnyOrder(
                    "rights-untested",
                    "settings-differ",
                    "sentinels-share-host",
                    "servers-share-host"));
    assertThat(group.master().call("INFO", "commandstats").toString())
        .doesNotContainPattern("config\\|rewrite:calls=[1-9]");
    group.replica(0).assertFollows(group.master());

    group.replica(0).call("ACL", "SETUSER", "watcher", "-slaveof");
    sentinels.get(2).set(group, "auth-pass wrong");
    Wait.eventually(
        () ->
            assertThat(check(group, 1, "--test-alert"))
                .anyMatch(
                    finding ->
                        finding.startsWith(
                            "error missing-right SLAVEOF is refused by "
                                + group.replica(0).address()))
                .anyMatch(
                    finding ->
                        finding.matches(
                            "error login-refused .*for sentinel "
                                + sentinels.get(2).address()
                                + ".*"))
                .anyMatch(finding -> finding.startsWith("error no-webhook")));
  }

  @Test
  void sentinelsThatHaveDroppedTheMasterAreNotCounted() {
    Group group = watch(group(1));
    awaitWell(group);
    sentinels.get(1).remove(group);
    Wait.eventually(
        () ->
            assertThat(check(group, 0))
                .anyMatch(finding -> finding.startsWith("warning not-monitored")));
    sentinels.get(2).remove(group);
    assertThat(check(group, 1))
        .anyMatch(finding -> finding.startsWith("error not-monitored"))
        .noneMatch(finding -> finding.contains("not-checked"));
    Wait.eventually(
        () ->
            assertThat(picket(sentinel(), "status", group.name()).exits(1).out())
                .contains("sends no hellos for this master", "only 1 can take part"));
  }

  private List<String> check(Group group, int exitCode, String... options) {
    List<Object> words = new ArrayList<>(List.of("check", "--json", "--master", group.name()));
    words.addAll(List.of(options));
    return picket(sentinel(), words.toArray()).exits(exitCode).findings();
  }

  @Test
  void badRequestsAreRefusedWithTheirCause() {
    assertThat(picket(sentinel(), "resume", "nobody").exits(1).err())
        .contains("no master named 'nobody'", "It watches: meeting-point");
    assertThat(picket(sentinel(), "pause", "meeting-point", "--for", "8d").exits(1).err())
        .contains("to 7 days");
    assertThat(
            picket(sentinel(), "pause", "meeting-point", "--for", "1s", "--reason", "x".repeat(201))
                .exits(1)
                .err())
        .contains("200 bytes");
    assertThatThrownBy(() -> sentinel().call("SENTINEL", "PAUSE", "meeting-point", "0"))
        .hasMessageContaining("from 1 millisecond");
    assertThatThrownBy(() -> sentinel().call("SENTINEL", "PAUSE", "meeting-point", "5", "x"))
        .hasMessageContaining("syntax error");
    assertThatThrownBy(() -> sentinel().call("SENTINEL", "HISTORY", "*", "x"))
        .hasMessageContaining("syntax error");
  }
}
