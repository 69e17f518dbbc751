package dev.picket.tests.outlook;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Sentinel.Kind.STOCK;
import static dev.picket.tests.outlook.Web.at;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One incident gives one alert, whichever sentinels live to tell of it. */
class FleetAlertsIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  private List<Sentinel> three(Group group, String... lines) {
    return Stream.generate(() -> fleet.sentinel(PICKET).watch(group, 2))
        .limit(3)
        .peek(sentinel -> sentinel.config(lines))
        .toList();
  }

  private Program alertmanager(int port, String name) throws Exception {
    Path config =
        Files.writeString(
            fleet.dir().resolve("alertmanager.yml"),
            "route: {receiver: none}\nreceivers: [{name: none}]\n");
    Program program =
        fleet.run(
            name,
            new ProcessBuilder(
                Program.tool("prometheus-alertmanager"),
                "--config.file=" + config,
                "--storage.path=" + fleet.dir().resolve(name),
                "--web.listen-address=127.0.0.1:" + port,
                "--web.external-url=http://127.0.0.1:" + port,
                "--cluster.listen-address="));
    Web web = Web.at(port);
    Wait.eventually(() -> assertThat(web.get("/-/ready").statusCode()).isEqualTo(200));
    return program;
  }

  @Test
  void oneKillGivesOneAlertInAlertmanagerAndOneEntryInEachHistory() throws Exception {
    int port = fleet.freePort();
    Program alertmanager = alertmanager(port, "alertmanager");
    Web api = Web.at(port);
    String failovers = "/api/v2/alerts?filter=alertname%3DPicketFailover";
    Receiver receiver = fleet.closeLater(new Receiver(null));
    // It takes connections, and never answers.
    ServerSocket hung = fleet.closeLater(new ServerSocket(0, 50, InetAddress.getLoopbackAddress()));
    Group group = fleet.group("m", 2).start();
    List<Sentinel> sentinels =
        fleet.start(
            three(
                group,
                "sentinel webhook http://127.0.0.1:"
                    + hung.getLocalPort()
                    + "/ timeout-milliseconds 60000",
                "sentinel webhook http://127.0.0.1:"
                    + port
                    + " format alertmanager repeat-milliseconds 500 hold-milliseconds 0",
                "sentinel webhook " + receiver.url("/")));
    long upsetsBefore = upsets(sentinels);
    group.master().kill();
    Server promoted = fleet.awaitFailover(group, group.master());

    Wait.eventually(() -> assertThat(api.objects(failovers)).hasSize(1));
    JsonObject alert = api.objects(failovers).get(0);
    assertThat(
            Stream.of(
                    "labels.master",
                    "annotations.cause",
                    "annotations.old_master",
                    "annotations.new_master",
                    "annotations.writes_may_be_lost")
                .map(path -> at(alert, path)))
        .containsExactly(
            "m",
            "the master was down",
            group.master().address().toString(),
            promoted.address().toString(),
            "true");
    assertThat(Long.parseLong(at(alert, "annotations.duration_ms"))).isPositive();
    for (Sentinel sentinel : sentinels) {
      Wait.eventually(
          () -> assertThat((List<?>) sentinel.call("SENTINEL", "HISTORY", "m")).hasSize(1));
    }

    alertmanager.close();
    Wait.eventually(
        () -> assertThatThrownBy(() -> api.get("/-/ready")).isInstanceOf(AssertionError.class));
    alertmanager(port, "alertmanager-that-forgot");
    Wait.eventually(
        () ->
            assertThat(api.objects(failovers))
                .extracting(again -> at(again, "fingerprint"))
                .containsExactly(at(alert, "fingerprint")));

    group.master().start();
    Wait.eventually(() -> assertThat(api.objects(failovers)).isEmpty());
    String id = at(alert, "labels.alert_id");
    Supplier<List<String>> notices =
        () ->
            receiver.taken("failover").stream()
                .map(post -> post.field("id") + " " + post.field("status"))
                .toList();
    Wait.eventually(() -> assertThat(notices.get()).contains(id + " resolved"));
    Wait.throughout(
        Duration.ofSeconds(1),
        () -> {
          List<String> sent = notices.get();
          assertThat(sent).containsOnly(id + " firing", id + " resolved");
          // A stall or a lost leader on a busy machine allows duplicates.
          if (upsets(sentinels) == upsetsBefore) {
            assertThat(sent).containsExactly(id + " firing", id + " resolved");
          }
        });
    assertThat(receiver.taken("replica-down")).isEmpty();
  }

  @Test
  void anAlertOutlivesItsSenderAndTheLastSentinelSpeaksForItself() throws Exception {
    Receiver receiver = fleet.closeLater(new Receiver(null));
    // An alert from a slow start, if refused, would hold up the queue.
    receiver.answer = body -> body.contains("\"event\":\"failover\"") ? 503 : 200;
    Group group = fleet.group("m", 2).start();
    List<Sentinel> sentinels =
        fleet.start(
            three(
                group,
                "sentinel webhook "
                    + receiver.url("/")
                    + " events failover,master-down,no-majority"));
    Sentinel leader = fleet.awaitLeader();
    leader.kill();
    group.master().kill();
    Server promoted = fleet.awaitFailover(group, group.master());
    Wait.until(
        "a delivery is tried",
        () -> receiver.posts.stream().anyMatch(post -> post.field("event").equals("failover")));
    Receiver.Post refused =
        receiver.posts.stream()
            .filter(post -> post.field("event").equals("failover"))
            .findFirst()
            .orElseThrow();

    leader.start();
    fleet.awaitLeader();
    Sentinel sender =
        sentinels.stream()
            .filter(one -> one.address().toString().equals(refused.field("sentinel")))
            .findFirst()
            .orElseThrow();
    sender.kill();
    receiver.answer = body -> 200;
    Wait.until("another sentinel delivers it", () -> !receiver.taken("failover").isEmpty());
    assertThat(receiver.taken("failover"))
        .extracting(post -> post.field("id"))
        .containsOnly(refused.field("id"));

    leader.kill();
    promoted.kill();
    String last = fleet.runningSentinels().get(0).address().toString();
    Wait.eventually(
        () -> {
          assertThat(news(receiver, "no-majority")).contains("firing " + last);
          assertThat(news(receiver, "master-down")).contains("firing " + promoted.address());
        });
    sender.start();
    Wait.eventually(
        () -> {
          assertThat(news(receiver, "no-majority")).contains("resolved " + last);
          assertThat(news(receiver, "master-down")).contains("resolved " + promoted.address());
        });
  }

  @Test
  void lesserTroublesBeginAndEndAmongRedisSentinels() throws Exception {
    Receiver receiver = fleet.closeLater(new Receiver(null));
    Group group = fleet.group("m", 1).start();
    // Redis Sentinel would make a replica of the stranger, so it does not watch this one.
    Group other = fleet.group("other", 1).start();
    Sentinel picket = fleet.sentinel(PICKET).watch(group, 3).watch(other, 2);
    picket.config("sentinel webhook " + receiver.url("/"));
    Sentinel stock = fleet.sentinel(STOCK).watch(group, 3);
    fleet.start(List.of(picket, stock, fleet.sentinel(STOCK).watch(group, 3)));
    Server replica = group.replica(0);
    Server usurped = other.replica(0);
    stock.kill();
    replica.kill();

    picket.freeze();
    usurped.killAndLoseData();
    usurped.config("replicaof no one");
    usurped.start();
    usurped.call("SET", "somebody", "else's");
    // The stall must be long enough to count as one.
    Wait.throughout(Duration.ofMillis(2500), () -> assertThat(picket.isAlive()).isTrue());
    picket.resume();
    Wait.eventually(
        () -> {
          assertThat(news(receiver, "machine-fault")).contains("firing " + picket.address());
          assertThat(news(receiver, "stranger")).contains("firing " + usurped.address());
          assertThat(news(receiver, "replica-down")).contains("firing " + replica.address());
          assertThat(news(receiver, "sentinel-down")).contains("firing " + stock.address());
        });
    assertThat(receiver.taken("sentinel-down").get(0).field("severity")).isEqualTo("critical");

    stock.start();
    replica.start();
    Wait.eventually(
        () -> {
          assertThat(news(receiver, "replica-down")).contains("resolved " + replica.address());
          assertThat(news(receiver, "sentinel-down")).contains("resolved " + stock.address());
        });
  }

  private static long upsets(List<Sentinel> sentinels) {
    return sentinels.stream()
        .flatMap(sentinel -> sentinel.log().lines())
        .filter(line -> line.contains("+tilt") || line.contains("no leader is in touch"))
        .count();
  }

  private static List<String> news(Receiver receiver, String event) {
    return receiver.taken(event).stream()
        .map(post -> post.field("status") + " " + post.field("instance"))
        .toList();
  }
}
