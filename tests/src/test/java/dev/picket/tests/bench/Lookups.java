package dev.picket.tests.bench;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import java.time.Duration;
import java.util.List;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Jedis;

/** Asks sentinels for their masters, often enough to time a failover by it. */
final class Lookups {
  private static final Duration LIMIT = Duration.ofMinutes(5);
  private static final int POLL_MILLIS = 5;

  private Lookups() {}

  static Server masterOf(Group group, Jedis sentinel) {
    List<String> address = sentinel.sentinelGetMasterAddrByName(group.name());
    return group.at(new HostAndPort(address.get(0), Integer.parseInt(address.get(1))));
  }

  /** Returns once each sentinel has named a new master for each group. */
  static void awaitAllMoved(List<Sentinel> sentinels, List<Group> groups) {
    long start = System.nanoTime();
    for (Sentinel sentinel : sentinels) {
      try (Jedis jedis =
          new Jedis(sentinel.address(), sentinel.clientConfig((int) LIMIT.toMillis()))) {
        for (Group group : groups) {
          while (masterOf(group, jedis).equals(group.master())) {
            if (Trial.millisSince(start) > LIMIT.toMillis()) {
              throw new AssertionError(sentinel + " still names the old master of " + group.name());
            }
            Trial.pass(POLL_MILLIS);
          }
        }
      }
    }
  }
}
