package dev.picket.tests.sentinel;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the commands that change a sentinel do, and the commands that Redis 7.0 lacks. */
class CommandsIT {
  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Sentinel sentinel;
  private static Group group;

  @BeforeAll
  static void start() {
    group = fleet.group("m", 0).start();
    sentinel = fleet.sentinel(PICKET);
    sentinel.start();
    sentinel.events().awaitSubscribed();
  }

  @BeforeEach
  void monitor() {
    sentinel.monitor(group, 2);
  }

  @AfterEach
  void remove() {
    sentinel.remove(group);
  }

  private static Object ask(String command) {
    return Runner.ask(sentinel, command);
  }

  @Test
  void monitorAndRemoveAreOnDiskWhenTheyAnswer() {
    String address = "127.0.0.1 " + fleet.freePort();
    assertThat(ask("SENTINEL MONITOR other " + address + " 3")).isEqualTo("OK");
    assertThat(sentinel.configFile()).content().contains("monitor other " + address + " 3");
    assertThat(ask("SENTINEL MONITOR other " + address + " 3"))
        .isEqualTo("ERR Duplicate master name.");
    assertThat(ask("SENTINEL REMOVE other")).isEqualTo("OK");
    assertThat(sentinel.configFile()).content().doesNotContain(" other ");
    assertThat(sentinel.masterAddress("other")).isNull();
  }

  @Test
  void aNameWithACommaIsAcceptedWithAWarningThenAndAtEachStart() {
    Sentinel own = fleet.sentinel(PICKET);
    own.start();
    assertThat(own.call("SENTINEL", "MONITOR", "a,b", "127.0.0.1", group.master().port(), 2))
        .isEqualTo("OK");
    Wait.eventually(() -> assertThat(own.log()).containsOnlyOnce("'a,b' has a comma"));

    own.restart();
    Wait.eventually(
        () -> assertThat(own.log()).containsPattern("(?s)(is starting.*'a,b' has a comma.*){2}"));
    own.kill();
  }

  @Test
  void setKeepsTheOptionsBeforeABadOneAndHidesPasswords() {
    assertThat(ask("SENTINEL SET m quorum 4 auth-pass hunter2 down-on-refused maybe quorum 5"))
        .isEqualTo("ERR Invalid argument 'maybe' for SENTINEL SET 'down-on-refused'");
    assertThat(sentinel.masterFields(group)).containsEntry("quorum", "4");
    assertThat(sentinel.configFile()).content().contains("auth-pass m hunter2");
    Wait.eventually(() -> assertThat(sentinel.log()).contains("auth-pass ******"));
    assertThat(sentinel.log()).doesNotContain("hunter2");
    assertThat(ask("SENTINEL SET m notification-script /bin/true")).asString().contains("denied");
    assertThat(ask("SENTINEL SET m min-replicas-to-promote -1")).asString().contains("Invalid");
  }

  @Test
  void resetForgetsDeadPeersForGood() {
    String id = "c".repeat(40);
    ask(
        "PUBLISH __sentinel__:hello 127.0.0.1,%d,%s,0,m,127.0.0.1,%d,0"
            .formatted(fleet.freePort(), id, group.master().port()));
    Wait.eventually(() -> assertThat(sentinel.configFile()).content().contains(id));
    assertThat(ask("SENTINEL RESET [a-m]")).isEqualTo(1L);
    assertThat(sentinel.peers(group)).isEmpty();
    assertThat(sentinel.configFile()).content().doesNotContain(id);
  }

  @Test
  void configSetTakesAllItsPairsOrNone() {
    assertThat(ask("SENTINEL CONFIG SET sentinel-user u announce-port x"))
        .isEqualTo("ERR Invalid value 'x' to SENTINEL CONFIG SET 'announce-port'");
    assertThat(ask("SENTINEL CONFIG SET sentinel-user u SENTINEL-USER v"))
        .isEqualTo("ERR Duplicate argument 'SENTINEL-USER' to SENTINEL CONFIG SET");
    assertThat(ask("SENTINEL CONFIG SET sentinel-user u loglevel"))
        .isEqualTo("ERR Missing argument 'loglevel' value");
    assertThat(ask("SENTINEL CONFIG GET *user log* sentinel-u*"))
        .isEqualTo(List.of("sentinel-user", "", "loglevel", "notice"));
    assertThat(ask("SENTINEL CONFIG SET sentinel-user u loglevel verbose")).isEqualTo("OK");
    assertThat(sentinel.configFile()).content().contains("sentinel-user u", "loglevel verbose");
  }

  @Test
  void valkeysNamesWork() {
    String port = Integer.toString(group.master().port());
    assertThat(ask("SENTINEL GET-PRIMARY-ADDR-BY-NAME m")).isEqualTo(List.of("127.0.0.1", port));
    assertThat(ask("SENTINEL PRIMARY m")).asString().startsWith("[name, m, ip, 127.0.0.1");
    assertThat(ask("SENTINEL PRIMARIES")).asString().startsWith("[[name, m, ip, 127.0.0.1");
    assertThat(ask("SENTINEL IS-PRIMARY-DOWN-BY-ADDR 127.0.0.1 " + port + " 0 *"))
        .isEqualTo(List.of(0L, "*", 0L));
    sentinel.set(group, "primary-reboot-down-after-period 500");
    assertThat(sentinel.configFile()).content().contains("master-reboot-down-after-period m 500");
  }

  @Test
  void failoverChecksItsWords() {
    for (String words : List.of("NOW", "TO 127.0.0.1", "FORCE COORDINATED")) {
      assertThat(ask("SENTINEL FAILOVER m " + words)).asString().startsWith("ERR syntax error");
    }
    assertThat(ask("SENTINEL FAILOVER m TO 127.0.0.1 x")).isEqualTo("ERR Invalid port");
    assertThat(ask("SENTINEL FAILOVER m to 127.0.0.1 " + fleet.freePort() + " force"))
        .asString()
        .contains("not a known replica");
  }

  @Test
  void aNameCannotAddLinesToInfoOrTheFile() throws Exception {
    String name = "x\r\nraft_role:none\r\nport 1";
    sentinel.call("SENTINEL", "MONITOR", name, "127.0.0.1", fleet.freePort(), 1);
    assertThat(sentinel.call("INFO")).asString().doesNotContain("\nraft_role:none");
    assertThat(Files.readAllLines(sentinel.configFile())).noneMatch(l -> l.startsWith("port 1 "));
    sentinel.call("SENTINEL", "REMOVE", name);
  }

  @Test
  void aSimulatedFailureExitsWith99() {
    Group pair = fleet.group("pair", 1).start();
    Server master = pair.master();
    Sentinel crasher = fleet.sentinel(PICKET).watch(pair, 1);
    crasher.start();
    fleet.awaitSettled(pair);
    crasher.call("SENTINEL", "SIMULATE-FAILURE", "crash-after-promotion");
    assertThat(crasher.info()).containsEntry("sentinel_simulate_failure_flags", "2");
    master.kill();
    assertThat(crasher.exitCode()).isEqualTo(99);
    assertThat(pair.replica(0).isMaster()).isTrue();
  }
}
