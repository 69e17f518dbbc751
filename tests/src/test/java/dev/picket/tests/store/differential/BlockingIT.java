package dev.picket.tests.store.differential;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Several clients that wait, on the store and on redis-server alike. */
class BlockingIT {
  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Servers servers;

  /** A client that has sent a command and has no reply yet. */
  private record Waiter(Twin twin, List<String> command) {
    void gets(String... texts) {
      assertThat(twin.sameReply(command).texts()).containsExactly(texts);
    }
  }

  private final List<Twin> clients = new ArrayList<>();
  private Twin writer;
  private int protocol = 2;

  @BeforeAll
  static void start() {
    servers = Servers.start(fleet);
  }

  @BeforeEach
  void empty() {
    writer = connect();
    write("FLUSHALL");
  }

  @AfterEach
  void theDataAgreesAndNobodyIsLeftWaiting() {
    clients.forEach(Twin::close);
    awaitWaiting(0);
    servers.compareData();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void listsServeClientsInTheOrderInWhichTheyCame(int protocol) {
    this.protocol = protocol;
    Waiter first = block("BRPOP other list list 0");
    Waiter second = block("BLMPOP 0 2 other list LEFT COUNT 2");
    Waiter third = block("BLPOP list 0");
    Waiter last = block("BLPOP list 0");
    write("RPUSH list a b c d");
    first.gets("list", "d");
    second.gets("list", "a", "b");
    third.gets("list", "c");
    write("RPUSH list e f");
    last.gets("list", "e");
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void soDoSortedSets(int protocol) {
    this.protocol = protocol;
    Waiter first = block("BZPOPMAX other zset 0");
    Waiter second = block("BZMPOP 0 1 zset MIN COUNT 2");
    Waiter third = block("BZPOPMIN zset 0");
    write("ZADD zset 1 a 2 b 3 c 4 d 5.5 e");
    first.gets("zset", "e", "5.5");
    second.gets("zset", "a", "1", "b", "2");
    third.gets("zset", "c", "3");
  }

  @Test
  void aMoveServesThoseWhoWaitForItsTarget() {
    Waiter end = block("BLPOP c 0");
    Waiter middle = block("BLMOVE b c LEFT RIGHT 0");
    Waiter rotating = block("BRPOPLPUSH a a 0");
    Waiter start = block("BRPOPLPUSH a b 0");
    write("RPUSH a x y");
    rotating.gets("y");
    start.gets("x");
    middle.gets("x");
    end.gets("c", "x");
  }

  @Test
  void aMoveToTheWrongTypeFailsAndLeavesTheElementForTheNext() {
    Waiter mover = block("BLMOVE list target LEFT LEFT 0");
    Waiter next = block("BLPOP list 0");
    write("SET target text", "RPUSH list a");
    mover.gets("WRONGTYPE Operation against a key holding the wrong kind of value");
    next.gets("list", "a");
  }

  @Test
  void aValueOfAnotherTypeOrInAnotherDatabaseServesNobody() {
    Waiter forList = block("BLPOP key 0");
    Waiter forZSet = block("BZPOPMIN key 0");
    write("SET key text", "DEL key", "SELECT 1", "RPUSH key far", "SELECT 0", "ZADD key 1 a 2 b");
    forZSet.gets("key", "a", "1");
    write("DEL key", "RPUSH key near");
    forList.gets("key", "near");
  }

  @Test
  void aTransactionServesOnlyAtItsEndAndNeverWaits() {
    Waiter waiter = block("BLPOP a b 0");
    write("MULTI", "RPUSH a gone", "DEL a", "BLPOP a 0", "BLMOVE a b LEFT LEFT 0", "EXEC");
    write("MULTI", "BZPOPMIN a 0", "BLMPOP 0 1 a LEFT", "BZMPOP 0 1 a MIN", "EXEC");
    write("MULTI", "RPUSH b 1", "RPUSH a 2", "LPUSH b 3", "LLEN b", "EXEC");
    waiter.gets("b", "3");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "RENAME source key",
        "COPY source key",
        "SORT source STORE key",
        "RPOPLPUSH source key",
        "SWAPDB 0 1",
        "SELECT 1;MOVE key 0"
      })
  void anyCommandThatBringsAListServes(String commands) {
    write("RPUSH source 7", "SELECT 1", "RPUSH key 7", "SELECT 0");
    Waiter waiter = block("BLPOP key 0");
    write(commands.split(";", -1));
    waiter.gets("key", "7");
  }

  @Test
  void aClientThatHangsUpTakesNothing() {
    Waiter gone = block("BLPOP list 0");
    Waiter staying = block("BLPOP list 0");
    gone.twin.close();
    awaitWaiting(1);
    write("RPUSH list a b");
    staying.gets("list", "a");
  }

  @Test
  void commandsSentBehindAWaitRunAfterItAndBreakAWatch() {
    Waiter waiter = block("BLPOP list 0");
    Waiter behind = send(waiter.twin, "LRANGE list 0 -1");
    Twin watcher = connect();
    watcher.same("WATCH", "list");
    write("RPUSH list a b");
    waiter.gets("list", "a");
    behind.gets("b");
    watcher.same("MULTI");
    assertThat(watcher.same("EXEC").isNull()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void aWaitEndsWithANullNoSoonerThanAsked(int protocol) {
    this.protocol = protocol;
    Twin twin = connect();
    for (String command :
        List.of("BLPOP a 0.03", "BLMOVE a b LEFT LEFT 0.03", "BZMPOP 0.03 1 a MAX")) {
      long start = System.nanoTime();
      Answer answer = twin.tested.ask(words(command));
      assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(25));
      assertThat(answer).isEqualTo(twin.oracle.ask(words(command))).matches(Answer::isNull);
    }
    write("RPUSH a stays");
  }

  @Test
  void waitsCountTowardsWhatAllClientsMayHold() {
    Server store = servers.store();
    List<Line> lines = new ArrayList<>();
    try {
      for (int client = 0; client < 5; client++) {
        lines.add(new Line(store, 2));
        lines.get(client).send(withKeys("BLPOP", 20_000));
      }
      Wait.until("one is closed", () -> store.infoNumber("evicted_clients") > 0);
    } finally {
      lines.forEach(Line::close);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"BLPOP", "WATCH"})
  void moreKeysThanThereIsRoomForAreRefused(String name) {
    try (Line line = new Line(servers.store(), 2)) {
      line.send(withKeys(name, 100_000));
      assertThat(line.next().toString()).startsWith("-ERR too many keys");
    }
  }

  /** The last word is 0, which serves as a time-out. */
  private static List<String> withKeys(String name, int keys) {
    List<String> command = new ArrayList<>(List.of(name));
    for (int key = keys; key >= 0; key--) {
      command.add(Integer.toString(key));
    }
    return command;
  }

  private Twin connect() {
    Twin twin = servers.connect(protocol);
    clients.add(twin);
    return twin;
  }

  private void write(String... commands) {
    for (String command : commands) {
      assertThat(writer.same(words(command)).isError()).as(command).isFalse();
    }
  }

  private Waiter block(String command) {
    long before = servers.redis().infoNumber("blocked_clients");
    Waiter waiter = send(connect(), command);
    awaitWaiting(before + 1);
    return waiter;
  }

  private static Waiter send(Twin twin, String command) {
    twin.send(words(command));
    return new Waiter(twin, words(command));
  }

  private static void awaitWaiting(long clients) {
    for (Server server : List.of(servers.store(), servers.redis())) {
      Wait.until(
          clients + " wait on " + server, () -> server.infoNumber("blocked_clients") == clients);
    }
  }

  private static List<String> words(String command) {
    return List.of(command.split(" ", -1));
  }
}
