package dev.picket.tests.sentinel;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.sentinel.Runner.ask;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.net.URI;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ScriptsIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  private static void script(Sentinel sentinel, String name, String body) throws Exception {
    Path file = Files.writeString(sentinel.dir().resolve(name), "#!/bin/sh\n" + body + "\n");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }

  private static List<String> lines(Sentinel sentinel, String name) throws Exception {
    Path file = sentinel.dir().resolve(name);
    return Files.exists(file) ? Files.readAllLines(file) : List.of();
  }

  @Test
  void aFailoverRunsBothScriptsOnEverySentinel() throws Exception {
    Group group = fleet.group("m", 1).start();
    List<Sentinel> sentinels = List.of(fleet.sentinel(PICKET), fleet.sentinel(PICKET));
    for (Sentinel sentinel : sentinels) {
      script(sentinel, "notify", "echo \"$# $1: $2\" >> events");
      script(sentinel, "reconfigure", "echo \"$# $*\" >> switches");
      sentinel.watch(group, 2, "notification-script notify", "client-reconfig-script reconfigure");
    }
    fleet.start(sentinels);
    group.master().kill();
    String from = "127.0.0.1 " + group.master().port();
    String move = from + " 127.0.0.1 " + fleet.awaitFailover(group, group.master()).port();

    Wait.eventually(
        () -> {
          List<String> switches = new ArrayList<>();
          for (Sentinel sentinel : sentinels) {
            assertThat(lines(sentinel, "events"))
                .containsSubsequence(
                    "2 +monitor: master m " + from + " quorum 2",
                    "2 +sdown: master m " + from,
                    "2 +switch-master: m " + move)
                .noneMatch(line -> line.startsWith("2 +slave:"));
            switches.addAll(lines(sentinel, "switches"));
          }
          assertThat(switches)
              .containsExactlyInAnyOrder("7 m leader start " + move, "7 m observer start " + move);
        });
  }

  @Test
  void brokenScriptsAreRetriedKilledAndKeptOutOfTheLog() throws Exception {
    Group group = fleet.group("m", 0).start();
    Sentinel sentinel = fleet.sentinel(PICKET).watch(group, 2);
    script(sentinel, "fails", "echo \"$2\" >> runs; exit 1");
    script(sentinel, "hangs", "[ -e hung ] && exit 0; touch hung; exec sleep 20");
    int httpPort = fleet.freePort();
    sentinel.config("sentinel deny-scripts-reconfig no", "sentinel http 127.0.0.1 " + httpPort);
    sentinel.start();
    sentinel.events().awaitSubscribed();
    assertThat(ask(sentinel, "SENTINEL SET m notification-script missing"))
        .isEqualTo("ERR Notification script seems non existing or non executable");

    ask(sentinel, "SENTINEL DEBUG script-retry-delay 1");
    sentinel.set(group, "notification-script fails quorum 3");
    Wait.eventually(
        () ->
            assertThat(sentinel.events().payloads("-script-error"))
                .containsExactly("fails 0 1", "fails 0 1"));
    assertThat(lines(sentinel, "runs")).filteredOn(line -> line.endsWith("quorum 3")).hasSize(10);

    ask(sentinel, "SENTINEL DEBUG script-max-runtime 500 script-retry-delay 60000");
    sentinel.set(group, "notification-script hangs");
    assertThat(sentinel.events().await("-script-timeout")).startsWith("hangs ");
    Wait.eventually(
        () ->
            assertThat(ask(sentinel, "SENTINEL PENDING-SCRIPTS").toString()).contains("scheduled"));
    assertThat(sentinel.info()).containsEntry("sentinel_scripts_queue_length", "1");
    URL metrics = URI.create("http://127.0.0.1:" + httpPort + "/metrics").toURL();
    Wait.eventually(
        () ->
            assertThat(metrics.openStream())
                .asString(StandardCharsets.UTF_8)
                .contains(
                    "picket_events_total{event=\"-script-error\"} 2.0",
                    "picket_events_total{event=\"-script-timeout\"} 1.0"));
    sentinel.terminate();
    assertThat(sentinel.log()).containsOnlyOnce("-script-error");
  }
}
