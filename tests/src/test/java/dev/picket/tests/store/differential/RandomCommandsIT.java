package dev.picket.tests.store.differential;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Sends the same random commands to the store and to redis-server, and compares every reply,
 * notification and invalidation. At intervals it compares all data, and also that of a redis-server
 * which replicates from the store.
 */
class RandomCommandsIT {
  private static final long SEED = Long.getLong("seed", 1);
  private static final int RUNS = 4;
  private static final long COMMANDS = Long.getLong("differential.commands", 24_000);
  private static final int COMMANDS_BETWEEN_DATA_CHECKS = 3_000;

  @RegisterExtension static final Fleet fleet = new Fleet();
  private static final Set<String> succeeded = new HashSet<>();
  private static Servers servers;

  private final History history = new History();

  @BeforeAll
  static void start() {
    servers = Servers.start(fleet);
  }

  @ParameterizedTest(name = "run {0}: RESP{1}, low limits: {2}")
  @CsvSource({"0, 2, false", "1, 3, false", "2, 2, true", "3, 3, true"})
  void theStoreAgreesWithRedis(int run, int protocol, boolean lowLimits) {
    System.out.println("RandomCommandsIT -Dseed=" + SEED);
    Random random = new Random(SEED * RUNS + run);
    if (lowLimits) {
      servers.setLimits(4, 4, 4, 44);
    } else {
      servers.setLimits(512, 512, 128, 64);
    }
    try (Twin first = servers.connect(protocol);
        Twin second = servers.connect(protocol);
        Bystander bystander = new Bystander(servers)) {
      first.same("FLUSHALL");
      bystander.track(first, run == 1 || run == 2);
      bystander.track(second, false);
      for (long left = COMMANDS / RUNS - 1; left >= 0; left--) {
        int client = random.nextInt(4) == 0 ? 2 : 1;
        bystander.compareAfter(step(client, client == 1 ? first : second, random));
        if (left % COMMANDS_BETWEEN_DATA_CHECKS == 0) {
          servers.compareData();
        }
      }
      bystander.assertHeardBothKinds();
    } catch (Disagreement e) {
      throw new AssertionError(
          "With -Dseed=%d: %s%n%s".formatted(SEED, e.getMessage(), history.leadingTo(e.command)),
          e);
    }
  }

  /** Agreeing on errors alone would prove little. */
  @AfterAll
  static void everyCommandOfTheFamiliesHasSucceeded() {
    for (String category : List.of("string", "hash", "list", "set", "sortedset", "bitmap", "geo")) {
      assertThat(succeeded)
          .as("commands that ran without an error")
          .containsAll(commandsOf(category));
    }
    assertThat(succeeded).contains("PFADD", "PFCOUNT", "PFMERGE");
  }

  private static List<String> commandsOf(String category) {
    try (Line line = new Line(servers.redis(), 2)) {
      return line.ask("ACL", "CAT", category).texts().stream()
          .map(name -> name.toUpperCase(Locale.ROOT))
          .toList();
    }
  }

  /** Returns the command that it chose. */
  private List<String> step(int client, Twin twin, Random random) {
    List<String> command;
    do {
      command =
          twin.inTransaction() && random.nextInt(4) == 0
              ? List.of("EXEC")
              : Families.anyCommand(random);
    } while (twin.inTransaction() && Dialogues.isNeeded(command));
    history.add(client, command);
    if (Twin.nameOf(command).startsWith("SORT")) {
      // Redis's SORT fails if the last float that any command read was out of range.
      twin.same("ZADD", "absent", "XX", "0.5", "member");
    }
    boolean queued = twin.inTransaction();
    Answer answer = Dialogues.isNeeded(command) ? Dialogues.run(twin, command) : twin.same(command);
    if (!answer.isError() && !queued) {
      succeeded.add(Twin.nameOf(command));
    }
    if (command.contains("EXAT") || command.contains("PXAT")) {
      // Redis stores a key whose date is past, and would drop it at a moment of its own.
      twin.same("EXISTS", command.get(1));
    }
    if (Twin.nameOf(command).equals("BITFIELD") && command.contains("FAIL")) {
      // A string that grew for steps that all failed breaks a WATCH only in the store. Now in both.
      twin.same("APPEND", command.get(1), "");
    }
    if (Twin.nameOf(command).matches("(EVAL|FCALL).*") && command.size() > 3) {
      // Only the store tracks what a script reads without declaring it. Now both do.
      twin.same(Stream.concat(Stream.of("EXISTS"), command.stream().skip(3)).toList());
    }
    return command;
  }
}
