package dev.picket.tests.failover;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Writer.Mode.STICKY;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Writer;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A switchover and a crash on other versions of the data server. */
class ServerImagesIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @ParameterizedTest
  @ValueSource(strings = {"redis:6.2", "redis:7.4", "redis:8", "valkey/valkey:8"})
  void failoversKeepTheirWrites(String image) {
    assumeTrue(Boolean.getBoolean("docker"), "needs a Docker engine, and none was found");
    fleet.useImage(image);
    Group group = fleet.group("mymaster", 2).start();
    Sentinel sentinel = fleet.watch(group, 1, PICKET).get(0);
    Writer plain = fleet.writer(group, STICKY);
    Writer confirmed = fleet.writer(group, STICKY.confirmedBy(1));
    plain.awaitWritingTo(group.master());

    sentinel.call("SENTINEL", "FAILOVER", group.name(), "COORDINATED");
    Server second = fleet.awaitFailover(group, group.master());
    plain.assertNothingLostOn(second);

    confirmed.awaitWritingTo(second);
    second.kill();
    confirmed.assertNothingLostOn(fleet.awaitFailover(group, second));
  }
}
