package dev.picket.tests.store.differential;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a short run of random commands does not show. */
class CollectionsIT {
  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Servers servers;

  private Twin twin;

  @BeforeAll
  static void start() {
    servers = Servers.start(fleet);
  }

  @BeforeEach
  void empty() {
    twin = servers.connect(3);
    twin.same("FLUSHALL");
  }

  @AfterEach
  void hangUp() {
    twin.close();
  }

  @ParameterizedTest
  @CsvSource({
    "HSET key # value, HSCAN, 512, listpack, hashtable",
    "SADD key #, SSCAN, 512, intset, hashtable",
    "ZADD key 4e18 #, ZSCAN, 128, listpack, skiplist"
  })
  void aCollectionIsCompactAndInRedissOrderUpToTheLimit(
      String add, String scan, int limit, String compact, String large) {
    for (int i = 0; i < limit; i++) {
      twin.same(add.replace("#", String.valueOf(i * 37 % 1009 - 500)).split(" ", -1));
    }
    assertThat(twin.same(scan, "key", "0").items().get(0).text()).isEqualTo("0");
    assertThat(encoding()).isEqualTo(compact);
    twin.same(add.replace("#", "1000").split(" ", -1));
    assertThat(encoding()).isEqualTo(large);

    twin.same("DEL", "key");
    twin.same(add.replace("#", "9".repeat(65)).split(" ", -1));
    assertThat(encoding()).isEqualTo(large);
  }

  private String encoding() {
    Answer answer = twin.tested.ask("OBJECT", "ENCODING", "key");
    assertThat(answer).isEqualTo(twin.oracle.ask("OBJECT", "ENCODING", "key"));
    return answer.text();
  }

  @Test
  void commandsAreDescribedAsInRedis() {
    for (String category : List.of("hash", "list", "set", "sortedset", "bitmap", "geo")) {
      for (String name : twin.oracle.ask("ACL", "CAT", category).texts()) {
        assertThat(description(twin.tested, name)).isEqualTo(description(twin.oracle, name));
      }
    }
    for (String name : List.of("pfadd", "pfcount", "pfmerge")) {
      assertThat(description(twin.tested, name)).isEqualTo(description(twin.oracle, name));
    }
    twin.same("COMMAND GETKEYS SORT a BY store STORE b LIMIT 0 1 GET store STORE c".split(" ", -1));
  }

  /** Notes on keys are prose, which each server has its own of. */
  private static List<Object> description(Line line, String name) {
    List<Answer> parts = line.ask("COMMAND", "INFO", name).items().get(0).items();
    return List.of(
        parts.subList(0, 8),
        parts.get(8).items().stream()
            .flatMap(spec -> Latitude.groups(spec.items(), 2).stream())
            .filter(field -> !field.get(0).text().equals("notes"))
            .toList());
  }

  @Test
  void patternsOfSortNeedAccessToAllKeys() {
    twin.same("RPUSH", "list", "2", "1");
    twin.same("ACL", "SETUSER", "some", "on", "nopass", "+@all", "~list", "~w:*");
    twin.same("ACL", "SETUSER", "all", "on", "nopass", "+@all", "~*");
    for (String user : List.of("some", "all")) {
      twin.same("AUTH", user, "any");
      assertThat(twin.same("SORT", "list", "BY", "nosort").isError()).isFalse();
      for (String options : List.of("BY w:*", "GET w:*", "GET #", "STORE other")) {
        assertThat(twin.same(("SORT list " + options).split(" ", -1)).isError())
            .isEqualTo(user.equals("some"));
      }
    }
  }

  @Test
  void repliesThatTheDataDoesNotBoundAreRefused() {
    Line store = twin.tested;
    String large = "x".repeat(1 << 20);
    store.ask("SADD", "set", large);
    store.ask("HSET", "hash", "field", large);
    store.ask("ZADD", "zset", "1", large);
    for (String count : List.of("-100", "-2147483648", "-4611686018427387903")) {
      assertThat(
              List.of(
                  store.ask("SRANDMEMBER", "set", count),
                  store.ask("HRANDFIELD", "hash", count, "WITHVALUES"),
                  store.ask("ZRANDMEMBER", "zset", count)))
          .allSatisfy(
              answer -> assertThat(answer.text()).endsWith("negative count may not exceed 4 MiB"));
    }
    store.ask(withNumbers("RPUSH", "list", 10_000));
    List<String> sort = new ArrayList<>(List.of("SORT", "list"));
    Collections.nCopies(1000, List.of("GET", "#")).forEach(sort::addAll);
    assertThat(store.ask(sort).text()).endsWith("with GET may not exceed 4 MiB");
    store.ask("SETRANGE", "weight:a", "1000000", "x");
    store.ask("APPEND", "weight:a", "x");
    List<String> repeats = new ArrayList<>(List.of("RPUSH", "repeats"));
    repeats.addAll(Collections.nCopies(200, "a"));
    store.ask(repeats);
    assertThat(store.ask("SORT", "repeats", "BY", "weight:*", "ALPHA").texts()).hasSize(200);
    assertThat(store.ask("LPOS", "list", "1", "RANK", String.valueOf(Long.MIN_VALUE)).text())
        .startsWith("ERR value is out of range");
    assertThat(store.ask("SRANDMEMBER", "set", "-2").texts()).containsExactly(large, large);
  }

  @Test
  void aReplicaGetsWhatChanceAndTheOrderOfATableDecided() {
    Line store = twin.tested;
    store.ask(withNumbers("SADD", "set", 5000));
    assertThat(store.ask("SPOP", "set", "2500").texts()).hasSize(2500);
    assertThat(store.ask("SORT", "set", "BY", "none:*", "ALPHA", "STORE", "ties").number())
        .isEqualTo(2500);
    assertThat(store.ask("WAIT", "1", "0").number()).isEqualTo(1);
    try (Twin replicated = new Twin(servers.store(), servers.replica(), 2)) {
      replicated.compareData();
    }
  }

  @Test
  void aReplicaStoresASortEvenAfterAFloatOutOfRange() {
    twin.same("RPUSH", "list", "2", "1");
    twin.same("ZADD", "zset", "5e-324", "member");
    assertThat(twin.tested.ask("SORT", "list", "STORE", "sorted").number()).isEqualTo(2);
    assertThat(twin.tested.ask("WAIT", "1", "0").number()).isEqualTo(1);
    assertThat(servers.replica().call("LRANGE", "sorted", 0, -1)).isEqualTo(List.of("1", "2"));
  }

  @Test
  void cornersThatOnlyLongRandomRunsReach() {
    twin.same("SET", "", "value");
    assertThat(twin.same("KEYS", "**").texts()).isEmpty();
    twin.same("PEXPIREAT", "", String.valueOf(Long.MAX_VALUE));
    assertThat(twin.same("EXPIRETIME", "").number()).isEqualTo(9_223_372_036_854_776L);
    assertThat(twin.same("EXPIRE", "", "1", "soon\r\n").text()).endsWith("option soon");
  }

  private static List<String> withNumbers(String name, String key, int count) {
    return Stream.concat(Stream.of(name, key), IntStream.range(0, count).mapToObj(String::valueOf))
        .toList();
  }
}
