package dev.picket.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Resolver;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/**
 * How often dead masters are dialled. Every dial is refused, and only m0 is this one's to act on.
 */
class RedialTest implements Loop, Dialer, Resolver, Output {
  private record Task(long at, long number, Runnable work) {}

  private final PriorityQueue<Task> tasks =
      new PriorityQueue<>(Comparator.comparingLong(Task::at).thenComparingLong(Task::number));
  private final Map<Integer, Integer> dialsByMaster = new HashMap<>();
  private long now = 1_000_000;
  private long taskCount;

  @Test
  void inARushOnlyTheFirstInLineKeepsItsPace() {
    watch(20);
    assertThat(dialsWithin(1000).get(1)).as("before it is down").isGreaterThan(10);
    dialsWithin(1000);
    Map<Integer, Integer> inTheRush = dialsWithin(2000);
    assertThat(inTheRush.get(0)).isBetween(7, 9);
    assertThat(inTheRush.get(1)).isBetween(1, 2);
    dialsWithin(4000);
    assertThat(dialsWithin(2000).get(1)).as("after the rush").isBetween(7, 9);
  }

  @Test
  void aFewDeadMastersAreDialledAlikeByAll() {
    watch(7);
    dialsWithin(2000);
    assertThat(dialsWithin(2000).values()).hasSize(7).allMatch(dials -> dials >= 7);
  }

  private void watch(int masters) {
    SentinelSettings own = new SentinelSettings();
    own.myId = "a";
    Timings timings = new Timings();
    Monitor monitor =
        new Monitor(new Context(own, timings, this, this, this, (level, text) -> {}, this), 0);
    for (int i = 0; i < masters; i++) {
      MasterSettings settings = new MasterSettings(2, timings);
      settings.downAfterMillis = 1000;
      Configuration first = new Configuration(new Address("127.0.0.1", 1 + i), 0);
      monitor.watch("m" + i, settings, first, List.of(), Map.of(), GroupMemory.NONE);
    }
    monitor.askWhoActsFirst(watch -> !watch.name().equals("m0"));
    monitor.start();
  }

  private Map<Integer, Integer> dialsWithin(long millis) {
    dialsByMaster.clear();
    long end = now + millis;
    while (tasks.element().at() <= end) {
      Task task = tasks.remove();
      now = task.at();
      task.work().run();
    }
    now = end;
    return Map.copyOf(dialsByMaster);
  }

  @Override
  public long nowMillis() {
    return now;
  }

  @Override
  public Timer after(long delayMillis, Runnable work) {
    Task task = new Task(now + delayMillis, taskCount++, work);
    tasks.add(task);
    return () -> tasks.remove(task);
  }

  @Override
  public void dial(Address address, long timeoutMillis, Listener listener) {
    dialsByMaster.merge(address.port() - 1, 1, Integer::sum);
    after(1, () -> listener.closed("refused", true));
  }

  @Override
  public boolean isIpAddress(String host) {
    return true;
  }

  @Override
  public void resolve(String host, Consumer<Optional<String>> onResult) {
    after(1, () -> onResult.accept(Optional.of(host)));
  }

  @Override
  public void event(EventType type, String payload, Watch watch) {}

  @Override
  public void save(Consumer<Boolean> onSaved) {}

  @Override
  public void masterSwitched(Watch watch, boolean drove, Address from, Address to) {}

  @Override
  public void peersChanged() {}
}
