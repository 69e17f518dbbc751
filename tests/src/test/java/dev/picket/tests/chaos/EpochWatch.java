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
import java.util.stream.Stream;
import redis.clients.jedis.exceptions.JedisException;

/** Keeps asking each sentinel for the group's config epoch, and notes every step backwards. */
final class EpochWatch implements AutoCloseable {
  private final List<Sentinel> sentinels;
  private final Map<Integer, Long> latest = new ConcurrentHashMap<>();
  private final List<Object> turns;
  private final List<String> regressions = new CopyOnWriteArrayList<>();
  private final ScheduledExecutorService threads;

  EpochWatch(Group group, List<Sentinel> sentinels) {
    this.sentinels = sentinels;
    turns = Stream.generate(Object::new).limit(sentinels.size()).toList();
    threads = Executors.newScheduledThreadPool(sentinels.size());
    for (int i = 0; i < sentinels.size(); i++) {
      int place = i;
      var unused =
          threads.scheduleWithFixedDelay(() -> ask(place, group), 0, 100, TimeUnit.MILLISECONDS);
    }
  }

  private void ask(int place, Group group) {
    synchronized (turns.get(place)) {
      Sentinel sentinel = sentinels.get(place);
      try {
        long epoch = sentinel.configEpoch(group);
        Long before = latest.put(place, epoch);
        if (before != null && epoch < before) {
          regressions.add(sentinel + " went from config epoch " + before + " to " + epoch);
        }
      } catch (JedisException down) {
        // Its first answer after a restart is compared with its last one before.
      }
    }
  }

  /** A sentinel with an empty disk starts from epoch 0. Call it before that one runs. */
  void startOver(Sentinel wiped) {
    int place = sentinels.indexOf(wiped);
    synchronized (turns.get(place)) {
      latest.put(place, 0L);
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
