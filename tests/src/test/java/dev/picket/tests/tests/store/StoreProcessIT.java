package dev.picket.tests.tests.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class StoreProcessIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void startsFromAFile() {
    Server store = fleet.store();
    store.start();
    assertThat(store.call("PING")).isEqualTo("PONG");
  }
}
