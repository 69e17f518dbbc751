package dev.picket.sentinel.warmup;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Reply;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A clock, a network and a log that exist only in memory, and never fail unless told to. */
final class Stage implements Loop, Dialer {
  private record Task(long at, long number, Runnable work) {}

  private final PriorityQueue<Task> tasks =
      new PriorityQueue<>(Comparator.comparingLong(Task::at).thenComparingLong(Task::number));
  private final Map<Address, BiConsumer<List<String>, Consumer<Reply>>> hosts = new HashMap<>();
  private final Map<String, SharedLog.Versioned> records = new HashMap<>();
  private final List<SharedLog.Listener> listeners = new ArrayList<>();
  private long now = 1_000_000;
  private long counter;

  void listen(Address address, BiConsumer<List<String>, Consumer<Reply>> host) {
    hosts.put(address, host);
  }

  void kill(Address address) {
    hosts.remove(address);
  }

  void play(long millis) {
    long end = now + millis;
    while (!tasks.isEmpty() && tasks.element().at() <= end) {
      Task task = tasks.remove();
      now = task.at();
      task.work().run();
    }
  }

  @Override
  public long nowMillis() {
    return now;
  }

  @Override
  public Timer after(long delayMillis, Runnable work) {
    Task task = new Task(now + delayMillis, counter++, work);
    tasks.add(task);
    return () -> tasks.remove(task);
  }

  @Override
  public void dial(Address address, long timeoutMillis, Listener listener) {
    after(
        1,
        () -> {
          if (hosts.containsKey(address)) {
            listener.connected(new StageLink(address));
          } else {
            listener.closed("refused", true);
          }
        });
  }

  SharedLog log(GroupView view) {
    return new StageLog(view);
  }

  private final class StageLink implements Link {
    private final Address address;

    StageLink(Address address) {
      this.address = address;
    }

    @Override
    public void send(List<String> command, Consumer<Reply> onReply) {
      after(1, () -> hosts.getOrDefault(address, (lost, never) -> {}).accept(command, onReply));
    }

    @Override
    public String localIp() {
      return address.host();
    }

    @Override
    public void close() {}
  }

  private final class StageLog implements SharedLog {
    private final GroupView view;

    StageLog(GroupView view) {
      this.view = view;
    }

    @Override
    public GroupView view() {
      return view;
    }

    @Override
    public Map<String, Versioned> records() {
      return records;
    }

    @Override
    public void compareAndSet(
        String key, long expectedVersion, @Nullable String value, Consumer<Outcome> onOutcome) {
      after(
          1,
          () -> {
            if (records.getOrDefault(key, new Versioned(ABSENT, "")).version() != expectedVersion) {
              onOutcome.accept(new Outcome.Conflict());
              return;
            }
            long version = counter++;
            records.compute(key, (k, old) -> value == null ? null : new Versioned(version, value));
            onOutcome.accept(new Outcome.Committed(version));
            listeners.forEach(listener -> listener.recordChanged(key));
          });
    }

    @Override
    public void listen(SharedLog.Listener listener) {
      listeners.add(listener);
    }
  }
}
