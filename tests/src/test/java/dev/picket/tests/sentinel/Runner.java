package dev.picket.tests.sentinel;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.util.Arrays;
import redis.clients.jedis.exceptions.JedisDataException;

/** Starts sentinels in ways of the test's own, and talks to them. */
final class Runner {
  private Runner() {}

  static ProcessBuilder command(Object... words) {
    return new ProcessBuilder(Arrays.stream(words).map(String::valueOf).toArray(String[]::new));
  }

  static Program run(Fleet fleet, ProcessBuilder command) {
    return fleet.run(command.directory(fleet.dir().toFile()));
  }

  /** Runs a command that starts a sentinel on this one's address, and waits until it answers. */
  static Program serve(Fleet fleet, Sentinel sentinel, ProcessBuilder command) {
    Program program = run(fleet, command);
    Wait.until(
        sentinel + " answers",
        () -> {
          assertThat(program.isAlive()).as(program::output).isTrue();
          return "PONG".equals(sentinel.call("PING"));
        });
    return program;
  }

  /** Sends a command of space-separated words, and returns its reply or its error's text. */
  static Object ask(Sentinel sentinel, String command) {
    try {
      return sentinel.call((Object[]) command.split(" ", -1));
    } catch (JedisDataException refusal) {
      return refusal.getMessage();
    }
  }
}
