package dev.picket.tests.compat;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.masterreplica.MasterReplica;
import java.io.IOException;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.redisson.Redisson;
import org.redisson.config.Config;
import redis.clients.jedis.RedisSentinelClient;

/**
 * Unchanged clients through one real failover. Each keeps incrementing a key of its own name from
 * before the crash, and must carry on at the new master.
 */
class ClientsIT {
  private static final String NAME = "mymaster";
  private static final List<String> CLIENTS =
      List.of(
          "jedis",
          "lettuce",
          "lettuce-master-replica",
          "redisson",
          "redis-py",
          "ioredis",
          "node-redis");
  private static final Path SCRIPTS = Fleet.ROOT.resolve("tests/clients");

  @RegisterExtension static final Fleet fleet = new Fleet();
  private static List<Sentinel> sentinels;
  private static Server promoted;
  private static int exporterPort;

  @BeforeAll
  static void crashTheMasterUnderEveryClient() {
    // Starting all these clients loads a small machine enough to delay its pings.
    Group group = fleet.group(NAME, 2).start();
    sentinels =
        fleet.start(
            Stream.generate(
                    () -> fleet.sentinel(PICKET).watch(group, 2, "down-after-milliseconds 2000"))
                .limit(3)
                .toList());
    startScript("redis-py", "/usr/bin/python3", "redis_py.py");
    startScript("ioredis", "node", "ioredis.mjs");
    startScript("node-redis", "node", "node-redis.mjs");
    startExporter();
    startJedis();
    startLettuce();
    startRedisson();
    CLIENTS.forEach(client -> awaitWrites(client, group.master()));

    group.master().kill();

    promoted = fleet.awaitFailover(group, group.master());
  }

  @ParameterizedTest
  @FieldSource("CLIENTS")
  void theClientCarriesOnAtTheNewMaster(String client) {
    awaitWrites(client, promoted);
  }

  @Test
  void theExporterReportsTheNewMasterAsHealthy() {
    String master = "master_address=\"" + promoted.address() + "\",master_name=\"mymaster\"";
    Wait.eventually(
        () ->
            assertThat(scrape().lines())
                .contains(
                    "redis_up 1",
                    "redis_sentinel_masters 1",
                    "redis_sentinel_tilt 0",
                    "redis_sentinel_master_status{" + master + ",master_status=\"ok\"} 1",
                    "redis_sentinel_master_sentinels{" + master + "} 3",
                    "redis_sentinel_master_ok_sentinels{" + master + "} 3",
                    "redis_sentinel_master_slaves{" + master + "} 2",
                    "redis_sentinel_master_ok_slaves{" + master + "} 1"));
  }

  private static void awaitWrites(String client, Server server) {
    long enough = count(client, server) + 3;
    Wait.until(client + " writes to " + server, () -> count(client, server) >= enough);
  }

  private static long count(String client, Server server) {
    return server.call("GET", client) instanceof String count ? Long.parseLong(count) : 0;
  }

  private static void startJedis() {
    var addresses = sentinels.stream().map(Node::address).collect(Collectors.toSet());
    var jedis =
        fleet.closeLater(
            RedisSentinelClient.builder().masterName(NAME).sentinels(addresses).build());
    keepCalling("jedis", jedis::incr);
  }

  private static void startLettuce() {
    var builder = RedisURI.builder().withSentinelMasterId(NAME).withTimeout(ofSeconds(5));
    sentinels.forEach(sentinel -> builder.withSentinel("127.0.0.1", sentinel.port()));
    RedisURI uri = builder.build();
    RedisClient client = fleet.closeLater(RedisClient.create());
    keepCalling("lettuce", client.connect(uri).sync()::incr);
    keepCalling(
        "lettuce-master-replica",
        MasterReplica.connect(client, StringCodec.UTF8, uri).sync()::incr);
  }

  private static void startRedisson() {
    var config = new Config();
    var servers = config.useSentinelServers().setMasterName(NAME);
    sentinels.forEach(sentinel -> servers.addSentinelAddress("redis://" + sentinel.address()));
    var redisson = Redisson.create(config);
    fleet.<AutoCloseable>closeLater(() -> redisson.shutdown(0, 1, TimeUnit.SECONDS));
    keepCalling("redisson", key -> redisson.getAtomicLong(key).incrementAndGet());
  }

  private static void keepCalling(String key, Consumer<String> increment) {
    ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor();
    fleet.<AutoCloseable>closeLater(thread::shutdownNow);
    Runnable attempt =
        () -> {
          try {
            increment.accept(key);
          } catch (RuntimeException expectedDuringTheFailover) {
            // An application would try again, too.
          }
        };
    var unused = thread.scheduleWithFixedDelay(attempt, 0, 50, TimeUnit.MILLISECONDS);
  }

  private static void startScript(String key, String interpreter, String script) {
    var command =
        new ArrayList<>(List.of(interpreter, SCRIPTS.resolve(script).toString(), key, NAME));
    sentinels.forEach(sentinel -> command.add(String.valueOf(sentinel.port())));
    var builder = new ProcessBuilder(command);
    builder
        .environment()
        .put(
            "PYTHONPATH",
            Fleet.ROOT.resolve(".tools/debian/usr/lib/python3/dist-packages").toString());
    fleet.run(key, builder);
  }

  private static void startExporter() {
    exporterPort = fleet.freePort();
    fleet.run(
        "exporter",
        new ProcessBuilder(
            Program.tool("prometheus-redis-exporter"),
            "-redis.addr=redis://" + sentinels.get(0).address(),
            "-web.listen-address=127.0.0.1:" + exporterPort));
  }

  private static String scrape() throws IOException {
    var url = URI.create("http://127.0.0.1:" + exporterPort + "/metrics").toURL();
    try (var body = url.openConnection(Proxy.NO_PROXY).getInputStream()) {
      return new String(body.readAllBytes(), UTF_8);
    }
  }
}
