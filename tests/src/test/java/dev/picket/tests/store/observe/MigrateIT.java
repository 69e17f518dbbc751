package dev.picket.tests.store.observe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.protocol.Wire;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;

/** MIGRATE from the store to a redis-server. */
class MigrateIT {
  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Server store;
  private static Server replica;
  private static Server target;
  private static String migrate;

  @BeforeAll
  static void start() {
    Group group = fleet.group("store", Server.Kind.STORE, Server.Kind.REDIS);
    store = group.master();
    replica = group.replicas().get(0);
    target = fleet.server();
    store.launch();
    target.start();
    store.awaitReady();
    replica.start();
    replica.awaitFollowing(store);
    migrate = "MIGRATE " + target.realAddress().getHost() + " " + target.port();
  }

  @BeforeEach
  void empty() {
    store.call("FLUSHALL");
    target.call("FLUSHALL");
  }

  /** A line that begins with a dot is a MIGRATE to the target. */
  private static List<String> ask(Server server, String lines) {
    return Wire.askAll(server, lines.replaceAll("(?m)^\\.", migrate)).stream()
        .map(Object::toString)
        .toList();
  }

  @Test
  void keysArriveWithTheirExpiryAndLeaveTheReplicaToo() {
    ask(store, "SET s text EX 100000\nRPUSH l a b\nHSET h f v\nSADD t 1\nZADD z 2 m\nSET kept 1\n");
    assertThat(
            ask(
                store,
                ". s 3 40000\n. kept 3 40000 COPY\nMULTI\n. \"\" 3 40000 KEYS l h absent t z\nEXEC\n. s 3 0\nKEYS *\n"))
        .containsExactly("+OK", "+OK", "+OK", "+QUEUED", "*[+OK]", "+NOKEY", "*[$kept]");
    assertThat(
            ask(
                target,
                "SELECT 3\nMGET s kept\nLRANGE l 0 -1\nHGET h f\nSMEMBERS t\nZSCORE z m\nTTL l\n"))
        .containsExactly("+OK", "*[$text, $1]", "*[$a, $b]", "$v", "*[$1]", "$2", ":-1");
    assertThat(ask(target, "SELECT 3\nTTL s\n").get(1)).matches(":(99\\d{3}|100000)");
    Wait.eventually(() -> assertThat(ask(replica, "KEYS *\n")).containsExactly("*[$kept]"));
    assertThat((String) replica.call("INFO", "commandstats")).doesNotContain("migrate");
  }

  @Test
  void manyAndLargeValuesGoInBatches() {
    byte[] large = new byte[3 << 20];
    new Random(1).nextBytes(large);
    StringBuilder keys = new StringBuilder();
    try (Jedis from = store.connect();
        Jedis to = target.connect()) {
      for (int i = 0; i < 150; i++) {
        from.set("k" + i, "v");
        keys.append(" k").append(i);
      }
      byte[] name = {'k', '7'};
      from.set(name, large);
      assertThat(ask(store, ". \"\" 0 40000 KEYS" + keys + "\nDBSIZE\n"))
          .containsExactly("+OK", ":0");
      assertThat(to.dbSize()).isEqualTo(150);
      assertThat(to.get(name)).isEqualTo(large);
    }
  }

  @Test
  void onlyWhatTheTargetConfirmsIsDeleted() {
    target.call("SET", "taken", "theirs");
    store.call("MSET", "taken", "ours", "free", "ours");
    assertThat(
            ask(
                store,
                ". free 99 40000\n. \"\" 0 40000 KEYS taken free\nKEYS *\n. taken 0 40000 REPLACE\n"))
        .containsExactly(
            "-ERR Target instance replied with error: ERR DB index is out of range",
            "-ERR Target instance replied with error: BUSYKEY Target key name already exists.",
            "*[$taken]",
            "+OK");
    assertThat(ask(target, "MGET taken free\n")).containsExactly("*[$ours, $ours]");
  }

  @Test
  void itLogsIn() throws IOException {
    store.call("MSET", "a", 1, "b", 1);
    try (Wire admin = new Wire(target)) {
      admin.ask("ACL SETUSER mover on >other ~* +@all");
      admin.ask("AUTH mover other");
      admin.ask("CONFIG SET requirepass word");
      List<String> replies =
          ask(
              store,
              ". a 0 40000\n. a 0 40000 AUTH wrong\n. a 0 40000 AUTH word\n. b 0 40000 AUTH2 mover other\n");
      admin.ask("CONFIG SET requirepass \"\"");
      assertThat(String.join("\n", replies))
          .matches("-ERR .*NOAUTH.*\n-ERR .*WRONGPASS.*\n\\+OK\n\\+OK");
    }
  }

  @Test
  void theAclSeesTheKeysThatWouldGo() {
    store.call("MSET", "app:1", 1, "other", 1);
    assertThat(
            ask(
                store,
                "ACL SETUSER app on nopass ~app:* +@all\nAUTH app x\n. \"\" 0 40000 KEYS app:1 other\n. other 0 40000\n. \"\" 0 40000 KEYS app:1\n"))
        .map(reply -> reply.split(" ", 2)[0])
        .containsExactly("+OK", "+OK", "-NOPERM", "-NOPERM", "+OK");
  }

  @Test
  void badArgumentsGetTheErrorsOfRedis() {
    String lines =
        ". k x 1\n. k 0 x\n. k 0 1 AUTH\n. k 0 1 AUTH2 u\n. k 0 1 KEYS a\n. \"\" 0 1 KEYS\n. k 0 1 junk\n. k 0\n";
    assertThat(ask(store, lines)).isEqualTo(ask(target, lines));
  }

  @Test
  void aSilentTargetCostsTheTimeOutAndNoKey() throws IOException {
    store.call("SET", "k", 1);
    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      List<String> replies =
          ask(store, "MIGRATE localhost " + silent.getLocalPort() + " k 0 50\nGET k\n");
      assertThat(replies.get(0)).startsWith("-IOERR error or timeout");
      assertThat(replies.get(1)).isEqualTo("$1");
    }
  }
}
