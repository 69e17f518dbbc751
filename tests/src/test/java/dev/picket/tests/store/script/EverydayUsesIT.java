package dev.picket.tests.store.script;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Server.Kind.STORE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.redisson.Redisson;
import org.redisson.api.RBlockingQueue;
import org.redisson.api.RLock;
import org.redisson.api.RScript;
import org.redisson.api.RedissonClient;
import org.redisson.client.codec.StringCodec;
import org.redisson.config.Config;

/** A lock, a rate limiter and a blocking queue through the death of their master. */
class EverydayUsesIT {
  private static final String LIMITER =
      """
      local time = redis.call('TIME')
      local now = time[1] * 1000 + math.floor(time[2] / 1000)
      redis.call('ZREMRANGEBYSCORE', KEYS[1], 0, now - ARGV[2])
      if redis.call('ZCARD', KEYS[1]) >= tonumber(ARGV[1]) then return 0 end
      redis.call('ZADD', KEYS[1], now, ARGV[3])
      redis.call('PEXPIRE', KEYS[1], ARGV[2])
      return 1""";
  private static final long HOLDER = 1;
  private static final long RIVAL = 2;

  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void theyCarryOnWhereTheyWere() throws Exception {
    Group group = fleet.group("m", STORE, STORE, STORE).config("min-replicas-to-ack 1").start();
    List<Sentinel> sentinels = fleet.watch(group, 2, PICKET, PICKET, PICKET);
    RedissonClient redisson = redisson(sentinels);

    RLock lock = redisson.getLock("lock");
    assertThat(result(lock.tryLockAsync(0, 1, TimeUnit.HOURS, HOLDER))).isTrue();
    assertThat(List.of(admit(redisson, "a"), admit(redisson, "b"))).containsOnly(true);
    redisson.getBlockingQueue("stocked").addAll(List.of("first", "second"));
    RBlockingQueue<String> awaited = redisson.getBlockingQueue("awaited");
    Future<String> taken = awaited.takeAsync();
    Wait.until("the consumer waits", () -> group.master().infoNumber("blocked_clients") == 1);

    group.master().kill();
    Server promoted = fleet.awaitFailover(group, group.master());
    Wait.until("the consumer waits again", () -> promoted.infoNumber("blocked_clients") == 1);

    assertThat(result(lock.tryLockAsync(RIVAL))).isFalse();
    result(lock.unlockAsync(HOLDER));
    assertThat(result(lock.tryLockAsync(RIVAL))).isTrue();
    assertThat(List.of(admit(redisson, "c"), admit(redisson, "d"))).containsExactly(true, false);
    assertThat(redisson.getBlockingQueue("stocked").take()).isEqualTo("first");
    awaited.add("job");
    assertThat(result(taken)).isEqualTo("job");
  }

  private RedissonClient redisson(List<Sentinel> sentinels) {
    Config config = new Config().setCodec(StringCodec.INSTANCE);
    var servers = config.useSentinelServers().setMasterName("m");
    servers.setTimeout((int) Wait.LIMIT.toMillis());
    sentinels.forEach(sentinel -> servers.addSentinelAddress("redis://" + sentinel.address()));
    RedissonClient redisson = Redisson.create(config);
    fleet.<AutoCloseable>closeLater(() -> redisson.shutdown(0, 1, TimeUnit.SECONDS));
    return redisson;
  }

  /** Three requests an hour. */
  private static Boolean admit(RedissonClient redisson, String request) {
    return redisson
        .getScript()
        .eval(
            RScript.Mode.READ_WRITE,
            LIMITER,
            RScript.ReturnType.BOOLEAN,
            List.of("rate"),
            "3",
            "3600000",
            request);
  }

  private static <T> T result(Future<T> future) throws Exception {
    return future.get(Wait.LIMIT.toSeconds(), TimeUnit.SECONDS);
  }
}
