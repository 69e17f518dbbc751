package dev.picket.tests.store.observe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.protocol.Wire;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Protocol;

/** SLOWLOG, MONITOR, and the notifications that the random comparison does not bring about. */
class ObservingIT {
  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Server store;
  private static Server redis;

  @BeforeAll
  static void start() {
    store = fleet.store();
    redis = fleet.server();
    store.config("enable-debug-command yes");
    redis.config("repl-diskless-sync-delay 0");
    store.launch();
    redis.start();
    store.awaitReady();
  }

  @AfterEach
  void restore() {
    for (Server server : List.of(store, redis)) {
      server.call(
          "CONFIG", "SET", "notify-keyspace-events", "", "slowlog-max-len", 128, "maxmemory", 0);
      server.call("FLUSHALL");
    }
  }

  @Test
  void monitorShowsWhatRedisShows() {
    String turns =
        """
        a: PING
        m: MONITOR; MONITOR
        a: SET k "a b\\n\\"\\\\\\x00\\xff\\xc3\\xa9\\t\\a"; LPUSH k 1; GET; NOSUCH; CONFIG GET hz; ECHO ""
        a: MULTI; INCR n; SELECT 2; EXEC; SELECT 0
        a: MULTI; MONITOR; EXEC
        a: EVAL "return redis.call('get', KEYS[1])" 1 n
        a: AUTH user secret; HELLO 2 AUTH default secret SETNAME a
        m: GET k; SET k 1; PUBLISH c 1; ECHO own
        m: RESET
        a: GET k
        """;
    assertThat(Play.sameOnBoth(store, redis, turns))
        .contains("m gets +time [2 address] \"EXEC\"", "[0 lua] \"get\"");
  }

  @Test
  void sortLooksUpEveryWeightBeforeItRefusesOne() {
    String turns =
        """
        a: CONFIG SET notify-keyspace-events Em; RPUSH l 1 2; SET w:1 text
        s: PSUBSCRIBE __key*
        a: SORT l BY w:*
        """;
    assertThat(Play.sameOnBoth(store, redis, turns)).contains("w:2");
  }

  @Test
  void aBlockedCommandIsShownOnceAndAnnouncedWhenServed() throws IOException {
    store.call("CONFIG", "SET", "notify-keyspace-events", "Egl");
    try (Play play = new Play(store);
        Wire waiter = new Wire(store)) {
      play.run("a: PING\ns: PSUBSCRIBE __key*\nm: MONITOR");
      waiter.send("BLPOP q 0\r\n");
      Wait.until("it waits", () -> store.infoNumber("blocked_clients") == 1);
      assertThat(play.run("a: RPUSH q 1"))
          .containsOnlyOnce("\"BLPOP\"")
          .containsSubsequence(
              "\"BLPOP\"", "\"RPUSH\"", "__:rpush, $q", "__:lpop, $q", "__:del, $q");
    }
  }

  @Test
  void theSlowLogKeepsWhatRedisKeeps() {
    String turns =
        """
        a: CLIENT SETNAME a; CONFIG SET slowlog-log-slower-than 0; SLOWLOG RESET
        a: RPUSH l %s%s; MULTI; GET l; EXEC; GET; AUTH u p; CONFIG SET masterauth "" hz 10
        a: SLOWLOG GET -1; SLOWLOG GET 1; SLOWLOG GET 0; SLOWLOG LEN; SLOWLOG GET
        a: SLOWLOG GET -2; SLOWLOG GET x; SLOWLOG GET 1 2; SLOWLOG; SLOWLOG LEN 1
        a: CONFIG SET slowlog-max-len 2; SLOWLOG GET; CONFIG SET slowlog-max-len -1
        a: CONFIG SET slowlog-log-slower-than -1; SLOWLOG RESET; PING; SLOWLOG LEN
        """
            .formatted("x".repeat(130), " y".repeat(40));
    assertThat(Play.sameOnBoth(store, redis, turns))
        .contains("(2 more bytes)", "(12 more arguments)");
  }

  @Test
  void aSlowCommandIsLoggedWithItsDuration() {
    store.call("CONFIG", "SET", "slowlog-log-slower-than", 20_000);
    store.call("DEBUG", "SLEEP", "0.03");
    try (Jedis client = store.connect()) {
      assertThat(client.slowlogGet())
          .anyMatch(slow -> slow.getArgs().contains("SLEEP") && slow.getExecutionTime() >= 30_000);
    }
  }

  @Test
  void noSecretIsShownEvenOfAMalformedCommand() {
    String commands =
        """
        AUTH hush
        AUTH u hush hush
        HELLO 9 AUTH u hush
        HELLO AUTH u hush
        HELLO 2 SETNAME auth AUTH default hush
        ACL SETUSER u >hush bad
        ACL DRYRUN default AUTH hush
        COMMAND GETKEYS MIGRATE h 1 k 0 1 AUTH hush
        MIGRATE h 1 absent 0 1 AUTH hush AUTH2 u hush
        MIGRATE h 1 absent 0 AUTH hush
        CONFIG SET requirepass hush MASTERAUTH hush tls-key-file-pass hush tls-client-key-file-pass hush hz x
        CONFIG SET requirepas hush
        CONFIG SET hz requirepass hush x
        """;
    try (Play play = new Play(store)) {
      play.run("a: CONFIG SET slowlog-log-slower-than 0; SLOWLOG RESET\nm: MONITOR");
      Wire.askAll(store, commands);
      assertThat(play.run("a: SLOWLOG GET -1"))
          .contains("\"AUTH2\" \"(redacted)\"", "$requirepass, $(redacted)")
          .doesNotContain("hush");
    }
  }

  @Test
  void aMonitorThatDoesNotReadIsCutOff() {
    try (Jedis monitor = store.connect();
        Jedis client = store.connect()) {
      client.ping();
      monitor.sendCommand(Protocol.Command.MONITOR);
      byte[] large = new byte[(1 << 20) + 3];
      client.exists(large);
      String line = monitor.getConnection().getBulkReply();
      assertThat(line.substring(line.length() - 30)).endsWith("\\x00... (12 more bytes)\"");
      Wait.until(
          "it is dropped", () -> !client.exists(large) && !client.clientList().contains("flags=O"));
    }
    Wait.until("it is logged", () -> store.log().contains("client-output-buffer-limit"));
  }

  @Test
  void eachClassSelectsItsEvents() {
    StringBuilder turns = new StringBuilder("s: PSUBSCRIBE __key*\n");
    for (String classes : "Kg E$ Kl Es Kh Ez Km En KEA A KE mEKdtexzhsl$g ndt Q".split(" ", -1)) {
      turns.append("a: CONFIG SET notify-keyspace-events ").append(classes);
      turns.append("; CONFIG GET notify-keyspace-events; SET a 1; LPUSH l 1; SADD s 1; HSET h f 1");
      turns.append("; ZADD z 1 m; GET absent; DEL a l s h z\n");
    }
    Play.sameOnBoth(store, redis, turns.toString());
  }

  @Test
  void keysThatGoByThemselvesAreAnnounced() throws IOException {
    store.call(
        "CONFIG", "SET", "notify-keyspace-events", "Exe", "maxmemory-policy", "allkeys-random");
    try (Wire subscriber = new Wire(store)) {
      subscriber.ask("PSUBSCRIBE __key*");
      store.call("SET", "brief", 1, "PX", 1);
      assertThat(subscriber.next()).endsWith("$__keyevent@0__:expired, $brief]");
      store.call("SET", "spare", 1);
      store.call("CONFIG", "SET", "maxmemory", 1);
      store.call("PING");
      assertThat(subscriber.next()).endsWith("$__keyevent@0__:evicted, $spare]");
    }
  }

  @Test
  void aReplicaReportsWhatItsMasterSends() {
    store.call("CONFIG", "SET", "notify-keyspace-events", "E$");
    try (Play play = new Play(store)) {
      play.run("s: PSUBSCRIBE __key*\nt: HELLO 3; CLIENT TRACKING ON");
      store.call("REPLICAOF", redis.address().getHost(), redis.port());
      store.awaitFollowing(redis);
      assertThat(play.run("t: GET copied\nm: MONITOR")).contains("t gets >[$invalidate, _]");
      redis.call("SET", "copied", 1);
      Wait.until("it has arrived", () -> store.call("EXISTS", "copied").equals(1L));
      assertThat(play.run("t: PING"))
          .contains(
              "[0 address] \"SET\" \"copied\" \"1\"",
              "$__keyevent@0__:set, $copied]",
              "t gets >[$invalidate, *[$copied]]");
    } finally {
      store.call("REPLICAOF", "NO", "ONE");
      Wait.until("the link is gone", () -> redis.infoNumber("connected_slaves") == 0);
    }
  }
}
