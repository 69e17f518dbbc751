package dev.picket.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.link.Address;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which addresses count as one server. */
class HostNamesTest {
  private static final Address ONE = new Address("one", 6379);
  private static final Address TWO = new Address("two", 6379);

  private final Surroundings world = new Surroundings();

  @Test
  void aReplicaThatInheritsTheIpAddressOfADeadMasterStaysListed() {
    world.ipByName.putAll(Map.of("one", "10.0.0.1", "two", "10.0.0.2"));
    Watch watch = watchOneWithReplicaTwo();
    world.ipByName.clear();
    world.play(6_000);

    world.ipByName.put("two", "10.0.0.1");
    world.play(6_000);

    assertThat(watch.replicas()).map(Server::address).containsExactly(TWO);
    assertThat(watch.isMaster(TWO)).isFalse();
  }

  @Test
  void twoNamesOfOneServerStaySoWhileTheResolverIsOut() {
    world.ipByName.putAll(Map.of("one", "10.0.0.1", "two", "10.0.0.1"));
    Watch watch = watchOneWithReplicaTwo();
    world.ipByName.clear();
    assertThat(watch.isMaster(TWO)).isTrue();
    world.play(6_000);

    world.ipByName.put("two", "10.0.0.1");
    assertThat(watch.isMaster(TWO)).isTrue();
    world.play(6_000);

    assertThat(watch.isMaster(TWO)).isTrue();
  }

  @Test
  void twoLivePeersDoNotEvictEachOtherOverAStaleLookUp() {
    Address other = new Address("10.0.0.2", ONE.port());
    world.ipByName.put("one", "10.0.0.1");
    world.monitor.context().settings().resolveHostnames = true;
    world.watch(0, 1_000, List.of(), Map.of("named", ONE, "other", other));
    world.monitor.start();

    for (int second = 0; second < 15; second++) {
      world.monitor.onHello(new Hello(ONE, "named", 0, "m0", Surroundings.master(0), 0).payload());
      world.monitor.onHello(
          new Hello(other, "other", 0, "m0", Surroundings.master(0), 0).payload());
      assertThat(world.monitor.peerAddresses()).containsOnlyKeys("named", "other");
      world.play(1_000);
      world.ipByName.put("one", other.host());
    }
  }

  @Test
  void aPeerWhoseNameMovesToADeadPeersAddressIsNotAskedAsBoth() {
    Address dead = new Address("10.0.0.2", ONE.port());
    world.ipByName.put("one", "10.0.0.1");
    world.monitor.context().settings().resolveHostnames = true;
    world.watch(0, 1_000, List.of(), Map.of("alive", ONE, "dead", dead));
    world.monitor.start();
    String hello = new Hello(ONE, "alive", 0, "m0", Surroundings.master(0), 0).payload();

    for (String ip : List.of("10.0.0.1", dead.host(), dead.host())) {
      world.ipByName.put("one", ip);
      world.monitor.onHello(hello);
      world.play(6_000);
    }

    assertThat(world.monitor.peerAddresses()).containsOnlyKeys("alive");
    assertThat(world.monitor.find("m0").peers()).as("it still counts as a watcher").hasSize(2);
  }

  @ParameterizedTest
  @CsvSource({
    "::1, 0:0:0:0:0:0:0:1, true",
    "2001:db8::a0, 2001:0DB8:0000:0000:0000:0000:0000:00A0, true",
    "2001:db8:0:1:1:1:1:1, 2001:db8::1:1:1:1:1, true",
    "fd00::, fd00:0::0, true",
    "fd00::1, fd00::10, false",
    "fd00::1:0, fd00::1, false",
    "1::2:0:0:3, 1:0:0:2::3, false"
  })
  void anIpv6AddressIsTheSameHoweverItIsSpelled(String one, String other, boolean same) {
    assertThat(world.monitor.names().same(new Address(one, 1), new Address(other, 1)))
        .isEqualTo(same);
  }

  private Watch watchOneWithReplicaTwo() {
    Context context = world.monitor.context();
    context.settings().resolveHostnames = true;
    Watch watch =
        world.monitor.watch(
            "m",
            new MasterSettings(1, context.timings()),
            new Configuration(ONE, 0),
            List.of(TWO),
            Map.of(),
            GroupMemory.NONE);
    world.monitor.start();
    world.play(6_000);
    return watch;
  }
}
