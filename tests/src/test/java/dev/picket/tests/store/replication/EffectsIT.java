package dev.picket.tests.store.replication;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.params.ZRangeParams;

/** Commands that would do something else on a replica if they were passed on as they came. */
class EffectsIT {
  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Server master;
  private static Server replica;

  @BeforeAll
  static void start() {
    master = fleet.store();
    replica = fleet.store();
    for (Server store : new Server[] {master, replica}) {
      store.config(
          "repl-diskless-sync-delay 0",
          "rename-command FLUSHALL really-flushall",
          "rename-command FLUSHDB FLUSHALL");
      store.start();
    }
    Data.write(master, "first");
    Random scores = new Random(1);
    try (Jedis jedis = master.connect()) {
      jedis.select(3);
      for (int member = 0; member < 2000; member++) {
        jedis.zadd("mixed", scores.nextDouble(), "m" + member);
      }
    }
    Data.follow(replica, master);
  }

  @Test
  void aCommandThatWasGivenAnothersNameStaysItself() {
    master.call("FLUSHALL");

    Data.assertCopied(master, replica);
  }

  @Test
  void aRangeOfBytesAmongUnequalScoresStoresTheSameMembers() {
    try (Jedis jedis = master.connect()) {
      jedis.select(3);
      for (int from = 0; from < 8; from++) {
        jedis.zrangestore(
            "range" + from,
            "mixed",
            ZRangeParams.zrangeByLexParams("[m" + from, "[m" + (from + 2)));
      }
      jedis.zrangestore("zset", "mixed", ZRangeParams.zrangeByLexParams("[z", "[a"));
      assertThat(jedis.exists("zset")).isFalse();
    }

    Data.assertCopied(master, replica);
  }
}
