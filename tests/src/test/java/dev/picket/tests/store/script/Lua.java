package dev.picket.tests.store.script;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Wait;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import org.assertj.core.api.AbstractThrowableAssert;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.util.SafeEncoder;

/** Short ways to run scripts. */
final class Lua {
  private Lua() {}

  /** Unlike {@link Node#call}, it waits for as long as a slow machine may need. */
  private static Object call(Node server, Object... words) {
    String[] arguments = Arrays.stream(words).skip(1).map(String::valueOf).toArray(String[]::new);
    try (Jedis jedis =
        new Jedis(server.realAddress(), server.clientConfig((int) Wait.LIMIT.toMillis()))) {
      return SafeEncoder.encodeObject(
          jedis.sendCommand(() -> SafeEncoder.encode(words[0].toString()), arguments));
    }
  }

  static Object eval(Node server, String script) {
    return call(server, "EVAL", script, 0);
  }

  static AbstractThrowableAssert<?, ?> errorOf(Node server, Object... words) {
    return assertThatThrownBy(() -> call(server, words));
  }

  /** Runs a command on a thread of its own, and gives its reply or its error as text. */
  static CompletableFuture<String> inBackground(Node server, Object... words) {
    return CompletableFuture.supplyAsync(
            () -> String.valueOf(call(server, words)), task -> new Thread(task).start())
        .exceptionally(failure -> failure.getCause().getMessage());
  }
}
