package dev.picket.tests.chaos;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import redis.clients.jedis.exceptions.JedisException;

/** Keeps asking each sentinel for the group's config epoch, and notes every step backwards. */
final class EpochWatch implements AutoCloseable {
  private final Map<Sentinel, Long> latest = new ConcurrentHashMap<>();
  private final List<String> regressions = new CopyOnWriteArrayList<>();
  private final ScheduledExecutorService threads;

  EpochWatch(Group group, List<Sentinel> sentinels) {
    threads = Executors.newScheduledThreadPool(sentinels.size());
    for (Sentinel sentinel : sentinels) {
      var unused =
          threads.scheduleWithFixedDelay(() -> ask(sentinel, group), 0, 100, TimeUnit.MILLISECONDS);
    }
  }

  private void ask(Sentinel sentinel, Group group) {
    try {
      long epoch = sentinel.configEpoch(group);
      Long before = latest.put(sentinel, epoch);
      if (before != null && epoch < before) {
        regressions.add(sentinel + " went from config epoch " + before + " to " + epoch);
      }
    } catch (JedisException down) {
      // Its first answer after a restart is compared with its last one before.
    }
  }

  /** Also waits until it has seen this epoch everywhere, which shows that it is still watching. */
  void assertNeverWentBack(long currentEpoch) {
    Wait.eventually(
        () -> assertThat(latest.values()).isNotEmpty().allMatch(epoch -> epoch >= currentEpoch));
    assertThat(regressions).isEmpty();
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
