package dev.picket.monitor;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Reply;
import dev.picket.resp.link.Resolver;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.function.Consumer;

/** One monitor, with a clock and servers in memory. It notes what the monitor sends, and when. */
final class Surroundings implements Loop, Dialer, Resolver, Output {
  static final String DIAL = "dial";

  private record Task(long at, long number, Runnable work) {}

  private record Sent(Address to, String word) {}

  final Monitor monitor;

  /** What the resolver answers. It denies any other name. */
  final Map<String, String> ipByName = new HashMap<>();

  /** Of the masters that are watched from now on. */
  long configEpoch;

  private final PriorityQueue<Task> tasks =
      new PriorityQueue<>(Comparator.comparingLong(Task::at).thenComparingLong(Task::number));
  private final Map<Address, String> infoByServer = new HashMap<>();
  private final Map<Address, List<Listener>> listeners = new HashMap<>();
  private final Map<Sent, List<Long>> times = new HashMap<>();
  private long now = 1_000_000;
  private long taskCount;

  Surroundings() {
    SentinelSettings own = new SentinelSettings();
    own.myId = "a".repeat(40);
    monitor =
        new Monitor(
            new Context(own, new Timings(), this, this, this, (level, text) -> {}, this), 0);
  }

  static Address master(int number) {
    return new Address("127.0.0.1", 1 + number);
  }

  void watch(int number, long downAfter, List<Address> replicas, Map<String, Address> peers) {
    MasterSettings settings = new MasterSettings(2, monitor.context().timings());
    settings.downAfterMillis = downAfter;
    Configuration first = new Configuration(master(number), configEpoch);
    monitor.watch("m" + number, settings, first, replicas, peers, GroupMemory.NONE);
  }

  void listen(Address address, String... info) {
    infoByServer.put(address, String.join("\r\n", info));
    listeners.put(address, new ArrayList<>());
  }

  void kill(Address address) {
    infoByServer.remove(address);
    closeLinks(address);
  }

  void closeLinks(Address address) {
    listeners.put(address, new ArrayList<>()).forEach(listener -> listener.closed("killed", false));
  }

  /** Lets time pass, and forgets what was sent before. */
  void play(long millis) {
    times.clear();
    long end = now + millis;
    while (tasks.element().at() <= end) {
      Task task = tasks.remove();
      now = task.at();
      task.work().run();
    }
    now = end;
  }

  /** When a command, or a {@link #DIAL}, went to the address in the last {@link #play}. */
  List<Long> timesOf(String word, Address to) {
    return times.getOrDefault(new Sent(to, word), List.of());
  }

  private void note(String word, Address to) {
    times.computeIfAbsent(new Sent(to, word), first -> new ArrayList<>()).add(now);
  }

  @Override
  public long nowMillis() {
    return now;
  }

  /** As on a real loop, a timer is a little late. */
  @Override
  public Timer after(long delayMillis, Runnable work) {
    Task task = new Task(now + delayMillis + taskCount % 2, taskCount++, work);
    tasks.add(task);
    return () -> tasks.remove(task);
  }

  @Override
  public void dial(Address address, long timeoutMillis, Listener listener) {
    note(DIAL, address);
    after(
        1,
        () -> {
          if (infoByServer.containsKey(address)) {
            listeners.get(address).add(listener);
            listener.connected(linkTo(address));
          } else {
            listener.closed("refused", true);
          }
        });
  }

  private Link linkTo(Address address) {
    return new Link() {
      @Override
      public void send(List<String> command, Consumer<Reply> onReply) {
        note(command.get(0), address);
        Reply reply =
            command.get(0).equals("INFO")
                ? new Reply.Bulk(infoByServer.get(address))
                : new Reply.Status("PONG");
        after(1, () -> onReply.accept(reply));
        if (command.get(0).equals("PUBLISH")) {
          after(1, () -> listeners.getOrDefault(address, List.of()).forEach(l -> l.pushed(reply)));
        }
      }

      @Override
      public String localIp() {
        return "127.0.0.9";
      }

      @Override
      public void close() {}
    };
  }

  @Override
  public boolean isIpAddress(String host) {
    return Character.isDigit(host.charAt(0)) || host.contains(":");
  }

  @Override
  public void resolve(String host, Consumer<Optional<String>> onResult) {
    after(1, () -> onResult.accept(Optional.ofNullable(ipByName.get(host))));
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
