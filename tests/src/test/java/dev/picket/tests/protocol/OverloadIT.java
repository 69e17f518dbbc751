package dev.picket.tests.protocol;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Clients that take too much are cut off, and the sentinel still does its job. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class OverloadIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  private Group group;
  private Sentinel sentinel;
  private Wire operator;

  private void start(String... lines) throws IOException {
    group = fleet.group("mymaster", 1).start();
    sentinel = fleet.sentinel(PICKET).watch(group, 1);
    sentinel.config(lines);
    sentinel.environment("PICKET_JAVA_OPTS", "-Xmx64m");
    fleet.start(List.of(sentinel));
    operator = connect();
    assertThat(operator.ask("PING")).isEqualTo("+PONG");
  }

  private Wire connect() {
    return fleet.closeLater(new Wire(sentinel));
  }

  private void assertStillFailsOver() {
    group.master().kill();
    int port = group.awaitPromotion().port();
    Wait.until(
        "the sentinel names the new master",
        () -> operator.ask("SENTINEL GET-MASTER-ADDR-BY-NAME mymaster").endsWith(port + "]"));
  }

  @Test
  void connectionsBeyondMaxclientsAreRefused() throws IOException {
    start("maxclients 50");
    Wait.until(
        "only the operator is left", () -> operator.ask("INFO").contains("connected_clients:1\r"));
    for (int i = 1; i < 50; i++) {
      assertThat(connect().ask("PING")).isEqualTo("+PONG");
    }
    for (int i = 0; i < 500; i++) {
      try (Wire refused = new Wire(sentinel)) {
        assertThat(refused.next()).isEqualTo("-ERR max number of clients reached");
      }
    }
    assertThat(operator.ask("INFO stats")).contains("rejected_connections:500\r");
    assertStillFailsOver();
  }

  @Test
  void aSubscriberThatDoesNotReadIsCutOff() throws IOException {
    start("client-output-buffer-limit pubsub 1mb 0 0");
    // Every event matches each of these, so a few events make megabytes.
    String patterns =
        IntStream.rangeClosed(1, 300).mapToObj("*"::repeat).collect(Collectors.joining(" "));
    assertThat(connect().ask("PSUBSCRIBE " + patterns)).contains("psubscribe");
    Wait.until(
        "the subscriber is gone",
        () -> {
          operator.ask("SENTINEL SET mymaster" + " quorum 1".repeat(10));
          return operator.ask("INFO stats").contains("pubsub_patterns:0\r");
        });
    Wait.until("it is logged", () -> sentinel.log().contains("client-output-buffer-limit"));
    assertStillFailsOver();
  }

  @Test
  void clientsThatSendAndNeverReadCannotExhaustASmallHeap() throws IOException {
    start();
    String requests = "SENTINEL MASTERS\r\n".repeat(60_000);
    for (int i = 0; i < 100; i++) {
      connect().send(requests.substring(0, requests.length() / 2));
    }
    Wire endless = connect();
    assertThatThrownBy(
            () -> {
              while (true) {
                endless.send(requests);
              }
            })
        .isInstanceOf(IOException.class);
    assertThat(operator.ask("INFO stats")).containsPattern("evicted_clients:[1-9]");
    assertStillFailsOver();
  }
}
