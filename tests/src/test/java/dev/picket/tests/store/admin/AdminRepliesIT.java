package dev.picket.tests.store.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.protocol.Wire;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;

/** What operators ask a server, put to the store and to redis-server side by side. */
class AdminRepliesIT {
  @RegisterExtension static final Fleet fleet = new Fleet();

  /** Redis starts with these on only in a special build, or with certificates. */
  private static final Set<String> NEED_MORE_IN_REDIS = Set.of("activedefrag", "tls-cluster");

  private static Server store;
  private static Server redis;
  private static Map<String, String> storeDefaults;
  private static Map<String, String> redisDefaults;

  @BeforeAll
  static void start() {
    store = fleet.store();
    redis = fleet.server();
    for (Server server : List.of(store, redis)) {
      server.config("enable-debug-command local");
      server.launch();
    }
    store.awaitReady();
    redis.awaitReady();
    storeDefaults = settings(store);
    redisDefaults = settings(redis);
  }

  private static Map<String, String> settings(Node server) {
    try (Jedis jedis = server.connect()) {
      return jedis.configGet("*");
    }
  }

  private static List<String> replies(Node server, String commands) {
    return Wire.askAll(server, commands).stream().map(Wire.Value::toString).toList();
  }

  @ParameterizedTest(name = "RESP{0}")
  @ValueSource(ints = {2, 3})
  void theScriptGetsTheSameReplies(int protocol) throws IOException {
    String hello = "HELLO " + protocol + "\n";
    String script;
    try (InputStream in = AdminRepliesIT.class.getResourceAsStream("same-replies.txt")) {
      script =
          hello
              + new String(in.readAllBytes(), StandardCharsets.UTF_8)
                  .replace("\nRESET\nACL", "\nRESET\n" + hello + "ACL");
    }
    UnaryOperator<String> withoutId = reply -> reply.replaceFirst("\\$id, :\\d+", "");
    List<String> expected = replies(redis, script).stream().map(withoutId).toList();
    List<String> actual = replies(store, script).stream().map(withoutId).toList();
    assertThat(actual).hasSameSizeAs(expected).hasSizeGreaterThan(100);
    SoftAssertions.assertSoftly(
        softly -> {
          for (int i = 0; i < expected.size(); i++) {
            softly.assertThat(actual.get(i)).as("reply %d", i).isEqualTo(expected.get(i));
          }
        });
  }

  @Test
  void itHasEverySettingOfRedisWithTheSameDefault() {
    Map<String, String> expected = new TreeMap<>(redisDefaults);
    expected.put("port", Integer.toString(store.port()));
    expected.put("dir", store.dir().toString());
    assertThat(storeDefaults).containsAllEntriesOf(expected);
  }

  @Test
  void redisLoadsARewriteOfEverySettingThatCanChange() throws IOException {
    Server rewritten = fleet.store();
    rewritten.start();
    Map<String, String> changed = new TreeMap<>();
    try (Wire wire = new Wire(rewritten)) {
      for (var setting : new TreeMap<>(redisDefaults).entrySet()) {
        String value = another(setting.getValue());
        boolean wanted =
            !value.equals(setting.getValue()) && !NEED_MORE_IN_REDIS.contains(setting.getKey());
        if (wanted && wire.ask("CONFIG SET " + setting.getKey() + " " + value).equals("+OK")) {
          changed.put(setting.getKey(), value);
        }
      }
      assertThat(wire.ask("CONFIG REWRITE")).isEqualTo("+OK");
    }
    rewritten.kill();
    rewritten.runAs(Server.Kind.REDIS);
    rewritten.start();
    assertThat(changed).hasSizeGreaterThan(90);
    assertThat(settings(rewritten)).containsAllEntriesOf(changed);
  }

  private static String another(String value) {
    return switch (value) {
      case "yes" -> "no";
      case "no" -> "yes";
      default -> value.matches("[1-9]\\d*") ? Long.toString(Long.parseLong(value) - 1) : value;
    };
  }

  @Test
  void eachCommandIsDescribedAsInRedisOrSaidToBeUnsupported() {
    Map<String, String> ours = descriptions(store);
    Map<String, String> theirs = descriptions(redis);
    assertThat(ours.remove("client|setinfo")).as("from Redis 7.2").isNotNull();
    assertThat(ours.keySet().removeIf(name -> name.startsWith("bf."))).as("RedisBloom's").isTrue();
    SoftAssertions.assertSoftly(
        softly ->
            ours.forEach(
                (name, description) ->
                    softly.assertThat(description).as(name).isEqualTo(theirs.get(name))));

    List<String> lacking =
        theirs.keySet().stream()
            .filter(name -> !ours.containsKey(name) && !name.endsWith("|help"))
            .toList();
    System.out.println("The store lacks: " + lacking);
    assertThat(replies(store, String.join("\n", lacking).replace('|', ' ') + "\n"))
        .hasSameSizeAs(lacking)
        .allMatch(reply -> reply.matches("-ERR .*(does not support|cluster support disabled).*"));
  }

  /** Each command's arity, flags, key positions, categories and what it does with its keys. */
  private static Map<String, String> descriptions(Node server) {
    Map<String, String> found = new TreeMap<>();
    describe(Wire.askAll(server, "COMMAND\n").get(0), found);
    return found;
  }

  private static void describe(Wire.Value commands, Map<String, String> found) {
    for (Wire.Value command : commands.items()) {
      List<Wire.Value> parts = command.items();
      // These flags are about the inner workings of Redis.
      String fixed =
          parts
              .subList(1, 7)
              .toString()
              .replaceAll("(, )?\\+(skip_monitor|skip_slowlog|no_async_loading)", "");
      List<String> uses =
          parts.get(8).items().stream()
              .map(spec -> spec.toString().replaceFirst(".*\\$flags, (.*?]).*", "$1"))
              // One finder gives all the keys of MIGRATE.
              .map(
                  use ->
                      parts.get(0).text().equals("migrate")
                          ? use.replaceAll(", \\+(incomplete|variable_flags)", "")
                          : use)
              .toList();
      found.put(parts.get(0).text(), fixed + uses);
      describe(parts.get(9), found);
    }
  }

  @Test
  void infoHasTheFieldsOfRedisAndCountsUntilItIsReset() {
    Set<String> expected = new TreeSet<>(redis.info().keySet());
    Set<String> internal = fieldNames(redis, "memory");
    expected.removeAll(internal);
    expected.removeIf(name -> name.matches("errorstat_.*|db\\d+|.*_(cow|fork)_.*"));
    assertThat(store.info().keySet())
        .containsAll(expected)
        .contains("used_memory", "used_memory_rss", "maxmemory");
    assertThat((String) store.call("INFO")).doesNotContain("cmdstat_");

    store.call("GET", "absent");
    assertThat(replies(store, "CONFIG RESETSTAT\nGET absent\nGET\nINFO all\n").get(3))
        .contains(
            "keyspace_misses:1\r",
            "cmdstat_get:calls=1,",
            "rejected_calls=1",
            "errorstat_ERR:count=1\r",
            "total_error_replies:1\r",
            "total_connections_received:0\r");
  }

  private static Set<String> fieldNames(Node server, String section) {
    return ((String) server.call("INFO", section))
        .lines()
        .map(line -> line.split(":", 2)[0])
        .collect(Collectors.toSet());
  }

  @Test
  void blockedClientsAreReleasedAndSubscribersHearOnlyTheirKind() throws IOException {
    try (Wire client = new Wire(store)) {
      String id = client.ask("CLIENT ID").substring(1);
      for (String how : List.of("TIMEOUT", "ERROR")) {
        client.send("BLPOP nothing 0\r\n");
        Wait.until("it is released", () -> store.call("CLIENT", "UNBLOCK", id, how).equals(1L));
        assertThat(client.next()).startsWith(how.equals("ERROR") ? "-UNBLOCKED" : "*-1");
      }
      client.ask("SSUBSCRIBE news");
      client.ask("PSUBSCRIBE n*");
      assertThat(store.call("SPUBLISH", "news", "one")).isEqualTo(1L);
      assertThat(store.call("PUBLISH", "news", "two")).isEqualTo(1L);
      assertThat(client.next()).isEqualTo("*[$smessage, $news, $one]");
      assertThat(client.next()).isEqualTo("*[$pmessage, $n*, $news, $two]");
      assertThat(client.ask("RESET")).isEqualTo("+RESET");
    }
  }

  @Test
  void whatWouldMisleadIsRefused() {
    assertThat(
            replies(
                store,
                """
        XADD stream * a b
        """))
        .isNotEmpty()
        .allMatch(reply -> reply.contains("the Picket store does not support"));
    assertThat(replies(store, "MULTI\nSET never 1\nXLEN stream\nEXEC\n").get(3))
        .startsWith("-EXECABORT");
    assertThatThrownBy(() -> store.call("CONFIG", "SET", "port", 1))
        .hasMessageContaining("immutable");
  }

  @Test
  void aRefusedKeyIsLogged() {
    String commands =
        "ACL LOG RESET\nACL SETUSER reader on nopass %R~* +@all\nAUTH reader x\nDEL k\nRESET\nACL DELUSER reader\nACL LOG\n";
    assertThat(replies(store, commands).get(6))
        .contains("$reason, $key, $context, $toplevel, $object, $k, $username, $reader");
  }
}
