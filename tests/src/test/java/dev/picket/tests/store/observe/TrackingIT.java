package dev.picket.tests.store.observe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.protocol.Wire;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.RedisClient;
import redis.clients.jedis.RedisProtocol;
import redis.clients.jedis.csc.Cache;
import redis.clients.jedis.csc.DefaultCache;

/** Client-side caching. */
class TrackingIT {
  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Server store;
  private static Server redis;

  @BeforeAll
  static void start() {
    store = fleet.store();
    redis = fleet.server();
    store.launch();
    redis.start();
    store.awaitReady();
  }

  @AfterEach
  void restore() {
    for (Server server : List.of(store, redis)) {
      server.call("CONFIG", "SET", "tracking-table-max-keys", 0, "maxmemory", 0);
      server.call("FLUSHALL");
    }
  }

  private static void sameAsRedis(String turns) {
    assertThat(Play.sameOnBoth(store, redis, turns)).contains("invalidate");
  }

  @Test
  void aMalformedKeyCountNamesKeysByItsLeadingDigits() {
    sameAsRedis(
        """
        a: HELLO 3; CLIENT TRACKING ON; ZUNION 1x k; COMMAND GETKEYS ZUNION +1 k l
        b: SADD k 1
        a: PING
        """);
  }

  @Test
  void aReaderHearsOnceOfEachChangeAndNeverInsideAReply() {
    sameAsRedis(
        """
        t: HELLO 3; CLIENT TRACKING ON; MGET a b; LRANGE c x y
        w: MSET a 1 b 1 c 1; SET a 2
        t: GET a; SET a 3; MULTI; GET a; SET a 4; GET b; EXEC
        w: SELECT 1; SET b 1; FLUSHDB
        t: CLIENT TRACKING ON NOLOOP; GET a; SET a 5; GET a
        w: SET a 6; FLUSHALL
        t: GET a; CLIENT TRACKING OFF
        w: SET a 7
        t: CLIENT TRACKING ON; GET a; RESET; CLIENT TRACKINGINFO
        old: CLIENT TRACKING ON; GET a
        w: SET a 8
        """);
  }

  @Test
  void whatAScriptReadsIsTrackedWithItsDeclaredKeys() {
    try (Play play = new Play(store)) {
      play.run("t: HELLO 3; CLIENT TRACKING ON; EVAL \"redis.call('get', 'read')\" 1 declared");
      assertThat(play.run("w: MSET read 1 declared 1")).contains("*[$read]", "*[$declared]");
    }
  }

  @Test
  void cachingAppliesToTheNextCommandOrTransaction() {
    sameAsRedis(
        """
        i: HELLO 3; CLIENT TRACKING ON OPTIN; GET a; CLIENT CACHING YES; CLIENT TRACKINGINFO; GET b; GET c
        i: CLIENT CACHING YES; MULTI; GET d; GET e; EXEC; GET f; CLIENT CACHING NO
        i: MULTI; GET g; CLIENT CACHING YES; GET h; EXEC; GET i
        o: HELLO 3; CLIENT TRACKING ON OPTOUT; GET a; CLIENT CACHING NO; GET b; GET c
        w: MSET a 1 b 1 c 1 d 1 e 1 f 1 g 1 h 1 i 1
        """);
  }

  @Test
  void broadcastsGoByPrefix() {
    sameAsRedis(
        """
        t: HELLO 3; CLIENT TRACKING ON BCAST PREFIX a PREFIX bb; CLIENT TRACKING ON BCAST PREFIX ab
        n: HELLO 3; CLIENT TRACKING ON BCAST NOLOOP; CLIENT TRACKINGINFO
        w: MSET a2 1 a1 1 b 1 a2 2
        n: MULTI; SET bb1 1; SET bb1 2; SET c 1; EXEC
        t: CLIENT TRACKING ON BCAST PREFIX c; CLIENT TRACKINGINFO; DEL c
        w: FLUSHALL
        t: CLIENT TRACKING OFF; SET a 1
        """);
  }

  @Test
  void invalidationsAreRedirectedUntilTheReceiverLeaves() {
    List<String> transcripts = new ArrayList<>();
    for (Server server : List.of(store, redis)) {
      try (Play play = new Play(server)) {
        String before =
            play.run(
                """
                r: PING
                t: CLIENT TRACKING ON REDIRECT #r; GET a; SET a 1
                r: SUBSCRIBE __redis__:invalidate
                t: GET a; SET a 2; FLUSHALL
                r: RESET; HELLO 3
                t: HELLO 3; GET a; SET a 3; GET a
                """);
        play.leave("r");
        transcripts.add(before + play.run("w: SET a 4\nt: CLIENT TRACKINGINFO"));
        assertThat((String) server.call("CLIENT", "LIST")).contains("flags=tR");
      }
    }
    assertThat(transcripts.get(0)).isEqualTo(transcripts.get(1)).contains("tracking-redir-broken");
  }

  @Test
  void expiryAndEvictionInvalidateEvenWithNoLoop() throws IOException {
    store.call("CONFIG", "SET", "maxmemory-policy", "allkeys-random");
    try (Wire reader = new Wire(store);
        Wire follower = new Wire(store)) {
      reader.ask("HELLO 3");
      reader.ask("CLIENT TRACKING ON NOLOOP");
      follower.ask("HELLO 3");
      follower.ask("CLIENT TRACKING ON BCAST NOLOOP");
      follower.ask("SET spare 1");
      reader.ask("GET spare");
      for (String command : List.of("MULTI", "SET brief 1 PX 50", "GET brief", "EXEC")) {
        reader.ask(command);
      }
      assertThat(List.of(follower.next(), follower.next(), reader.next()))
          .containsOnly(">[$invalidate, *[$brief]]");
      store.call("CONFIG", "SET", "maxmemory", 1);
      store.call("PING");
      assertThat(List.of(follower.next(), reader.next())).containsOnly(">[$invalidate, *[$spare]]");
    }
  }

  @Test
  void theTableKeepsToItsLimitAndASwapInvalidatesEverything() {
    store.call("CONFIG", "SET", "tracking-table-max-keys", 2);
    try (Play play = new Play(store)) {
      Wait.eventually(() -> assertThat(store.infoNumber("tracking_clients")).isZero());
      StringBuilder heard =
          new StringBuilder(play.run("t: HELLO 3; CLIENT TRACKING ON; MGET a b c d e"));
      Wait.until("it has shrunk", () -> store.infoNumber("tracking_total_keys") == 2);
      heard.append(play.run("t: PING"));
      assertThat(heard.toString().split("invalidate", -1)).hasSize(1 + 3);
      assertThat(store.info())
          .containsEntry("tracking_clients", "1")
          .containsEntry("tracking_total_items", "2");
      assertThat(play.run("w: SWAPDB 0 1")).containsOnlyOnce("t gets >[$invalidate, _]");
    }
  }

  @Test
  void jedisServesFromItsCacheUntilTheKeyChanges() {
    store.call("SET", "cached", "old");
    Cache cache =
        new DefaultCache(100) {
          // Without it, Jedis asks for Redis 7.4.
          @Override
          public boolean compatibilityMode() {
            return true;
          }
        };
    try (RedisClient client =
        RedisClient.builder()
            .hostAndPort(store.address())
            .clientConfig(
                DefaultJedisClientConfig.builder()
                    .protocol(RedisProtocol.RESP3)
                    .timeoutMillis((int) Wait.LIMIT.toMillis())
                    .build())
            .cache(cache)
            .build()) {
      assertThat(client.get("cached")).isEqualTo("old");
      long hits = store.infoNumber("keyspace_hits");
      assertThat(client.get("cached")).isEqualTo("old");
      assertThat(store.infoNumber("keyspace_hits")).isEqualTo(hits);
      store.call("SET", "cached", "new");
      Wait.until("the cache has the new value", () -> client.get("cached").equals("new"));
    }
  }
}
