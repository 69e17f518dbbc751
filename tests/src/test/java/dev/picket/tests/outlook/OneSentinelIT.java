package dev.picket.tests.outlook;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Sentinel.Kind.STOCK;
import static dev.picket.tests.outlook.Web.at;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import dev.picket.tests.fixture.Certificates;
import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.util.SafeEncoder;

/** Delivery, HTTP and the sample scripts, none of which needs a fleet. */
class OneSentinelIT {
  private static final String[] LOGIN = {"Authorization", "Bearer s3cret-pass"};

  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void aWebhookThatALaterLineReplacesIsLoggedWithoutItsUrl() throws Exception {
    String webhook = "sentinel webhook " + fleet.closeLater(new Receiver(null)).url("/s3cret");
    Sentinel sentinel = fleet.sentinel(PICKET);
    sentinel.config(webhook + " format slack", webhook);
    sentinel.start();
    Wait.eventually(() -> assertThat(sentinel.log()).contains("a later line has the same URL"));
    assertThat(sentinel.log()).doesNotContain("s3cret");
  }

  @Test
  void webhooksAndHttpKeepTheirSecretsOverTls() throws Exception {
    Certificates files = Certificates.create(fleet.dir().resolve("tls"));
    SSLContext tls = files.sslOptions().createSslContext();
    Receiver secure = fleet.closeLater(new Receiver(tls));
    Receiver slack = fleet.closeLater(new Receiver(null));
    slack.answer = body -> 404;
    ServerSocket hung = fleet.closeLater(new ServerSocket(0, 50, InetAddress.getLoopbackAddress()));
    int port = fleet.freePort();
    Sentinel sentinel = fleet.sentinel(PICKET);
    Files.writeString(sentinel.dir().resolve("key"), "s3cret-key\n");
    Files.writeString(sentinel.dir().resolve("pass"), "s3cret-pass\n");
    Files.writeString(sentinel.dir().resolve("ca"), "\uFEFF" + Files.readString(files.authority()));
    String patient = " timeout-milliseconds 40000";
    sentinel.config(
        "sentinel webhook %s ca-file ca secret-file key header \"X-Token: s3cret\""
                .formatted(secure.url("/s3cret"))
            + patient,
        "sentinel webhook " + secure.url("/s3cret-untrusted") + patient,
        "sentinel webhook " + slack.url("/s3cret") + " format slack name chat" + patient,
        "sentinel webhook http://127.0.0.1:"
            + hung.getLocalPort()
            + "/s3cret timeout-milliseconds 200",
        "sentinel webhook http://127.0.0.1:" + fleet.freePort() + "/s3cret" + patient,
        "sentinel http 127.0.0.1 " + port,
        "sentinel http-pass-file pass",
        "sentinel http-tls-cert-file \"" + files.certificate() + "\"",
        "sentinel http-tls-key-file \"" + files.key() + "\"");
    sentinel.start();
    // From here on it runs on the lines that it has rewritten.
    sentinel.restart();

    String results;
    try (Jedis jedis = new Jedis(sentinel.address(), sentinel.clientConfig(60_000))) {
      results =
          SafeEncoder.encodeObject(jedis.sendCommand(Protocol.Command.SENTINEL, "TEST-ALERT"))
              .toString();
    }
    assertThat(results)
        .containsSubsequence(
            "webhook-1, format, json, delivered, yes, result, HTTP 200",
            "webhook-2, format, json, delivered, no, result, the certificate is not trusted",
            "chat, format, slack, delivered, no, result, HTTP 404",
            "no answer within 200 ms",
            "cannot connect");
    Receiver.Post post = secure.taken("test").get(0);
    Mac mac = Mac.getInstance("HmacSHA256");
    mac.init(new SecretKeySpec("s3cret-key".getBytes(UTF_8), "HmacSHA256"));
    byte[] signature =
        mac.doFinal(
            (post.headers().getFirst("X-Picket-Timestamp") + "." + post.body()).getBytes(UTF_8));
    assertThat(post.headers().getFirst("X-Picket-Signature"))
        .isEqualTo("sha256=" + HexFormat.of().formatHex(signature));
    assertThat(post.headers().getFirst("X-Token")).isEqualTo("s3cret");
    assertThat(slack.posts).anyMatch(sent -> sent.field("text").startsWith("[INFO] Test alert"));

    Web web = new Web(HttpClient.newBuilder().sslContext(tls).build(), "https://127.0.0.1:" + port);
    assertThat(web.get("/healthz").statusCode()).isEqualTo(200);
    for (String path : List.of("/", "/metrics", "/api/status", "/api/history")) {
      assertThat(web.get(path).statusCode()).isEqualTo(401);
      assertThat(web.get(path, "Authorization", "Basic eDp3cm9uZw==").statusCode()).isEqualTo(401);
      assertThat(web.get(path, LOGIN).statusCode()).isEqualTo(200);
    }
    assertThat(web.get("/metrics", LOGIN).body())
        .contains("picket_webhook_queue_length{webhook=\"chat\"}");
    assertThat(
            List.of(
                    results,
                    sentinel.log(),
                    sentinel.call("INFO", "everything"),
                    sentinel.call("SENTINEL", "CONFIG", "GET", "*"),
                    web.get("/metrics", LOGIN).body(),
                    web.get("/api/status", LOGIN).body())
                .toString())
        .doesNotContain("s3cret");
    assertThatThrownBy(() -> sentinel.call("SENTINEL", "CONFIG", "SET", "webhook", slack.url("/")))
        .hasMessageContaining("Invalid argument");

    SSLContext renewed =
        Certificates.create(fleet.dir().resolve("tls")).sslOptions().createSslContext();
    Web later = new Web(HttpClient.newBuilder().sslContext(renewed).build(), web.base());
    Wait.eventually(() -> assertThat(later.get("/healthz").statusCode()).isEqualTo(200));
    sentinel.replaceWith(STOCK);
    assertThat(sentinel.call("PING")).isEqualTo("PONG");
  }

  @Test
  void httpAndTheSampleScriptsFollowASwitchover() throws Exception {
    Group group = fleet.group("../a\\b", 1);
    Receiver receiver = fleet.closeLater(new Receiver(null));
    int port = fleet.freePort();
    Sentinel sentinel =
        fleet
            .sentinel(PICKET)
            .watch(
                group,
                1,
                "down-after-milliseconds 30000",
                "notification-script \"" + Fleet.ROOT.resolve("scripts/notify-example") + "\"",
                "client-reconfig-script \""
                    + Fleet.ROOT.resolve("scripts/reconfig-example")
                    + "\"");
    sentinel.config("sentinel http 127.0.0.1 " + port, "sentinel webhook " + receiver.url("/"));
    Path mail =
        Files.writeString(
            fleet.dir().resolve("mail"), "#!/bin/sh\n{ echo \"$3\"; cat; } >>mailed\n");
    Files.setPosixFilePermissions(mail, PosixFilePermissions.fromString("rwx------"));
    sentinel.environment("PATH", fleet.dir() + ":" + System.getenv("PATH"));
    sentinel.environment("PICKET_MAIL_TO", "on-call");
    sentinel.start();
    Web web = Web.at(port);
    Wait.eventually(
        () -> assertThat(web.get("/readyz").body()).contains("has not confirmed its role"));
    assertThat(web.get("/readyz").statusCode()).isEqualTo(503);
    assertThat(web.get("/healthz").statusCode()).isEqualTo(200);

    sentinel.call("SENTINEL", "DEBUG", "info-period", 500, "publish-period", 500);
    group.start();
    Wait.eventually(() -> assertThat(web.get("/readyz").statusCode()).isEqualTo(200));
    Wait.eventually(
        () ->
            assertThat(at(web.json("/api/status"), "masters.0.replicas.0.lag_seconds"))
                .isNotEqualTo("null"));
    JsonElement status =
        JsonParser.parseString((String) sentinel.call("SENTINEL", "STATUS", group.name()));
    assertThat(at(status, "masters.0.tolerance"))
        .isEqualTo("{\"can_fail_over\":true,\"servers\":1,\"sentinels\":0,\"machines\":0}");

    sentinel.call("SENTINEL", "FAILOVER", group.name(), "COORDINATED");
    String master = "127.0.0.1 " + fleet.awaitFailover(group, group.master()).port();
    Wait.eventually(
        () -> {
          assertThat(sentinel.dir().resolve(".._a_b.master")).hasContent(master);
          assertThat(sentinel.dir().resolve("events.log"))
              .content()
              .contains("Z +switch-master ../a\\b");
          assertThat(sentinel.dir().resolve("mailed"))
              .content()
              .contains("on-call\n+switch-master")
              .doesNotContain("+monitor");
          assertThat(receiver.taken("switchover"))
              .extracting(post -> post.field("status") + " " + post.field("writes_may_be_lost"))
              .containsExactly("firing false", "resolved false");
          assertThat(web.objects("/api/history?master=..%2Fa%5Cb"))
              .extracting(entry -> at(entry, "outcome"))
              .endsWith("promoted");
        });
    checkMetrics(web);
    checkRefusals(web, port);

    sentinel.call("SENTINEL", "PAUSE", group.name(), 600_000);
    Wait.eventually(
        () ->
            assertThat(at(web.json("/api/status"), "masters.0.tolerance.can_fail_over"))
                .isEqualTo("false"));
  }

  private void checkMetrics(Web web) throws Exception {
    Path rules = Fleet.ROOT.resolve("conf/prometheus-rules.yml");
    List<String> used =
        Pattern.compile("picket_[a-z_]+")
            .matcher(Files.readString(rules))
            .results()
            .map(MatchResult::group)
            .toList();
    Path scrape = fleet.dir().resolve("scrape");
    Wait.eventually(
        () ->
            assertThat(Files.writeString(scrape, web.get("/metrics").body()))
                .content()
                .contains(used));
    assertThat(scrape)
        .content()
        .contains(
            "picket_master_switches_total{master=\"../a\\\\b\"} 1.0",
            "picket_events_total{event=\"+switch-master\"} 1.0");
    String promtool = Program.tool("promtool");
    for (ProcessBuilder check :
        List.of(
            new ProcessBuilder(promtool, "check", "metrics").redirectInput(scrape.toFile()),
            new ProcessBuilder(promtool, "check", "rules", rules.toString()),
            new ProcessBuilder(
                promtool,
                "test",
                "rules",
                Fleet.ROOT
                    .resolve("tests/src/test/resources/prometheus-rules-test.yml")
                    .toString()))) {
      Program program = fleet.run("promtool", check);
      assertThat(program.exitCode()).as(program::output).isZero();
    }
  }

  private void checkRefusals(Web web, int port) throws Exception {
    assertThat(web.get("/").headers().firstValue("Content-Security-Policy").orElseThrow())
        .startsWith("default-src 'none'");
    assertThat(web.ask("POST", "/api/status").statusCode()).isEqualTo(405);
    assertThat(web.ask("HEAD", "/metrics").statusCode()).isEqualTo(200);
    assertThat(web.get("/api/status?master=other").statusCode()).isEqualTo(404);
    assertThat(web.get("/Site.class").statusCode()).isEqualTo(404);
    assertThat(web.get("/", "Cookie", "x".repeat(20_000)).statusCode()).isEqualTo(431);
    List<Socket> idle = new ArrayList<>();
    for (int i = 0; i <= 64; i++) {
      idle.add(fleet.closeLater(new Socket(InetAddress.getLoopbackAddress(), port)));
    }
    Socket extra = idle.get(64);
    extra.getOutputStream().write("GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n".getBytes(UTF_8));
    assertThat(firstByte(extra)).as("the answer on the 65th connection").isEqualTo(-1);
    for (Socket socket : idle) {
      socket.close();
    }
  }

  private static int firstByte(Socket socket) throws IOException {
    try {
      return socket.getInputStream().read();
    } catch (SocketException reset) {
      return -1;
    }
  }
}
