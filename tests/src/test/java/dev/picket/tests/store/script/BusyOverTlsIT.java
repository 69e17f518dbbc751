package dev.picket.tests.store.script;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The handshake of whoever comes to kill a script cannot wait for the loop's next task. */
class BusyOverTlsIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void aNewClientCanKillTheScript() {
    fleet.useTls();
    Server store = fleet.store();
    store.config("busy-reply-threshold 10");
    store.start();
    CompletableFuture<String> reply = Lua.inBackground(store, "EVAL", "while true do end", 0);
    // Only a client that arrives after the script has begun is sure to be heard.
    Wait.until("the script is busy", () -> store.log().contains("-BUSY"));
    assertThat(store.call("SCRIPT", "KILL")).isEqualTo("OK");
    assertThat(reply.join()).startsWith("ERR Script killed by user");
  }
}
