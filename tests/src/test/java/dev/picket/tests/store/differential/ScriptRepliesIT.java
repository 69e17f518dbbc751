package dev.picket.tests.store.differential;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Lua and its libraries give what redis-server's give, errors included. */
class ScriptRepliesIT {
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

  /**
   * A line is a script, or after a ! the words of a command between bars. A pilcrow ends a line.
   */
  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void everyCaseGetsTheSameReply(int protocol) throws IOException {
    SoftAssertions softly = new SoftAssertions();
    try (InputStream cases = getClass().getResourceAsStream("scripts.txt");
        Twin twin = new Twin(store, redis, protocol)) {
      for (String line : new String(cases.readAllBytes(), UTF_8).lines().toList()) {
        String text = line.replace('\u00b6', '\n');
        twin.send(
            text.startsWith("!")
                ? List.of(text.substring(1).split("\\|", -1))
                : List.of("EVAL", text, "0"));
        softly.assertThat(twin.tested.next()).as(line).isEqualTo(twin.oracle.next());
      }
    }
    softly.assertAll();
  }
}
