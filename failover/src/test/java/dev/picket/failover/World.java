package dev.picket.failover;

import dev.picket.resp.link.Address;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Simulated time, hosts and the paths between them. One seed decides everything that happens. */
final class World {
  private static final int TRACE_LINES = 400;

  final SplittableRandom random;
  final List<Host> hosts = new ArrayList<>();
  private final Map<Address, Host> byAddress = new HashMap<>();
  private final PriorityQueue<Event> events = new PriorityQueue<>();
  private final Deque<String> trace = new ArrayDeque<>();
  private final boolean[][] cut;
  private final int[][] extraDelay;
  private long now = 1_000_000;
  private long sequence;
  Runnable afterEachEvent = () -> {};

  private record Event(long at, long sequence, Runnable task) implements Comparable<Event> {
    @Override
    public int compareTo(Event other) {
      return at == other.at ? Long.compare(sequence, other.sequence) : Long.compare(at, other.at);
    }
  }

  World(long seed) {
    this(seed, 16);
  }

  World(long seed, int mostHosts) {
    this.random = new SplittableRandom(seed);
    this.cut = new boolean[mostHosts][mostHosts];
    this.extraDelay = new int[mostHosts][mostHosts];
  }

  void add(Host host) {
    hosts.add(host);
    byAddress.put(host.address, host);
  }

  /** Makes a host reachable under a second address. */
  void alias(Address address, Host host) {
    byAddress.put(address, host);
  }

  Host hostAt(Address address) {
    return byAddress.get(address);
  }

  /** The host whose own address this is, whoever answers there now. */
  Host ownerOf(Address address) {
    return hosts.stream()
        .filter(host -> host.address.equals(address))
        .findFirst()
        .orElseGet(() -> hostAt(address));
  }

  long now() {
    return now;
  }

  void after(long millis, Runnable task) {
    events.add(new Event(now + millis, sequence++, task));
  }

  void run(long millis) {
    long end = now + millis;
    while (!events.isEmpty() && events.peek().at() <= end) {
      Event event = events.poll();
      now = event.at();
      event.task().run();
      afterEachEvent.run();
    }
    now = end;
  }

  boolean runUntil(BooleanSupplier condition, long limitMillis) {
    long end = now + limitMillis;
    while (!condition.getAsBoolean()) {
      if (now >= end) {
        return false;
      }
      run(20);
    }
    return true;
  }

  /** Drops packets in one direction. */
  void cut(Host from, Host to, boolean dropping) {
    cut[from.number][to.number] = dropping;
  }

  void separate(Host one, Host other, boolean dropping) {
    cut(one, other, dropping);
    cut(other, one, dropping);
  }

  void delay(Host from, Host to, int millis) {
    extraDelay[from.number][to.number] = millis;
  }

  void healNetwork() {
    for (Host from : hosts) {
      for (Host to : hosts) {
        cut(from, to, false);
        delay(from, to, 0);
      }
    }
  }

  boolean passes(Host from, Host to) {
    return !cut[from.number][to.number];
  }

  boolean connected(Host one, Host other) {
    return passes(one, other) && passes(other, one);
  }

  long latency(Host from, Host to) {
    return random.nextLong(2) + extraDelay[from.number][to.number];
  }

  boolean chance(double probability) {
    return random.nextDouble() < probability;
  }

  <T> T pick(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }

  void note(Object who, String what) {
    if (trace.size() == Integer.getInteger("simulation.trace", TRACE_LINES)) {
      trace.removeFirst();
    }
    trace.add(now - 1_000_000 + " " + who + " " + what);
  }

  String trace() {
    return String.join("\n", trace);
  }

  void require(boolean holds, Supplier<String> violation) {
    if (!holds) {
      throw new Violation(violation.get());
    }
  }

  /** A broken invariant. */
  static final class Violation extends AssertionError {
    private static final long serialVersionUID = 1;

    Violation(String message) {
      super(message);
    }
  }
}
