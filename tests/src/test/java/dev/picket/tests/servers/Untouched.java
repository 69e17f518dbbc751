package dev.picket.tests.servers;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Server;

/** Tells from a server's own counters whether a sentinel has meddled with it. */
final class Untouched {
  private Untouched() {}

  static void assertNeverReconfigured(Server server) {
    assertThat((String) server.call("INFO", "commandstats"))
        .as("the commands that %s has run", server)
        .contains("cmdstat_info")
        .doesNotContain("cmdstat_slaveof", "cmdstat_client|kill", "cmdstat_config|rewrite");
  }
}
