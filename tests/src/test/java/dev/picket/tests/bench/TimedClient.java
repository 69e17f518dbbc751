package dev.picket.tests.bench;

import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.exceptions.JedisException;

/** Writes every 2 ms to the master that one sentinel names, and notes when each was answered. */
final class TimedClient implements AutoCloseable {
  private static final AtomicLong NUMBERS = new AtomicLong();
  private static final String KEY = "numbers";
  private static final int TIMEOUT_MILLIS = 500;
  private static final int PAUSE_MILLIS = 2;
  private static final int WRITES_BEFORE_A_FAULT = 200;

  private record Acknowledgement(long nanos, String number) {}

  final Sentinel sentinel;
  private final Group group;
  private final boolean sticky;
  private final Queue<Acknowledgement> acknowledgements = new ConcurrentLinkedQueue<>();
  private final Thread thread = new Thread(this::run);
  private volatile boolean stopped;
  private volatile Acknowledgement firstOnNewMaster;
  private Jedis directory;
  private Jedis connection;
  private Server master;

  /** A sticky client asks for the master only after an error, any other before each write. */
  TimedClient(Group group, Sentinel sentinel, boolean sticky) {
    this.group = group;
    this.sentinel = sentinel;
    this.sticky = sticky;
    thread.start();
    Wait.until("the client writes", () -> acknowledgements.size() > WRITES_BEFORE_A_FAULT);
  }

  private void run() {
    while (!stopped) {
      try {
        write();
      } catch (JedisException duringTheFault) {
        Io.closeQuietly(connection);
        connection = null;
      }
      Trial.pass(PAUSE_MILLIS);
    }
    Io.closeQuietly(connection);
    Io.closeQuietly(directory);
  }

  private void write() {
    Server named = sticky && connection != null ? master : lookUp();
    if (connection == null || !named.equals(master)) {
      Io.closeQuietly(connection);
      master = named;
      connection = new Jedis(master.address(), master.clientConfig(TIMEOUT_MILLIS));
    }
    String number = Long.toString(NUMBERS.incrementAndGet());
    connection.sadd(KEY, number);
    var acknowledgement = new Acknowledgement(System.nanoTime(), number);
    acknowledgements.add(acknowledgement);
    if (firstOnNewMaster == null && !master.equals(group.master())) {
      firstOnNewMaster = acknowledgement;
    }
  }

  private Server lookUp() {
    if (directory == null || directory.isBroken()) {
      Io.closeQuietly(directory);
      directory = sentinel.connect();
    }
    return Lookups.masterOf(group, directory);
  }

  /** Waits for its first write on a new master, and returns how long after the fault that came. */
  double outageMillis(long faultNanos) {
    Wait.until("the client writes to a new master", () -> firstOnNewMaster != null);
    return (firstOnNewMaster.nanos() - faultNanos) / 1e6;
  }

  double longestGapMillis() {
    List<Acknowledgement> all = List.copyOf(acknowledgements);
    long longest = 0;
    for (int i = 1; i < all.size(); i++) {
      longest = Math.max(longest, all.get(i).nanos() - all.get(i - 1).nanos());
    }
    return longest / 1e6;
  }

  /** Stops writing, and counts the acknowledged writes that the server lacks. */
  long lostOn(Server server) {
    close();
    try (Jedis jedis = server.connect()) {
      Set<String> held = jedis.smembers(KEY);
      return acknowledgements.stream().filter(write -> !held.contains(write.number())).count();
    }
  }

  @Override
  public void close() {
    stopped = true;
    Io.run(thread::join);
  }
}
