package dev.picket.cli.demo;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import redis.clients.jedis.RedisSentinelClient;
import redis.clients.jedis.exceptions.JedisException;

/** An ordinary Jedis client that finds the master through the sentinels, and keeps setting keys. */
final class DemoWriter implements AutoCloseable {
  private static final long PAUSE_NANOS = 1_000_000;
  private static final int KEYS_PER_READ = 1000;

  private record Write(String key, long sentNanos, long acknowledgedNanos) {}

  private final RedisSentinelClient client;
  private final Queue<Write> acknowledged = new ConcurrentLinkedQueue<>();
  private final Thread thread = new Thread(this::write, "demo-writer");
  private volatile boolean stopped;

  DemoWriter(String masterName, List<DemoNode> sentinels) {
    client =
        RedisSentinelClient.builder()
            .masterName(masterName)
            .sentinels(sentinels.stream().map(DemoNode::address).collect(Collectors.toSet()))
            .build();
    thread.setDaemon(true);
    thread.start();
  }

  private void write() {
    for (long number = 1; !stopped; number++) {
      String key = "demo:" + number;
      long sentNanos = System.nanoTime();
      try {
        client.set(key, key);
        acknowledged.add(new Write(key, sentNanos, System.nanoTime()));
      } catch (JedisException expectedInTheOutage) {
        LockSupport.parkNanos(PAUSE_NANOS);
      }
      LockSupport.parkNanos(PAUSE_NANOS);
    }
  }

  int acknowledged() {
    return acknowledged.size();
  }

  /** When each write that was sent after this moment was acknowledged. */
  List<Long> acknowledgementsOfWritesAfter(long nanos) {
    return acknowledged.stream()
        .filter(write -> write.sentNanos - nanos > 0)
        .map(Write::acknowledgedNanos)
        .toList();
  }

  /** Stops writing, and counts the acknowledged writes that the master does not have. */
  int countLost() throws InterruptedException {
    stopped = true;
    thread.join();
    List<String> keys = acknowledged.stream().map(Write::key).toList();
    int lost = 0;
    for (int from = 0; from < keys.size(); from += KEYS_PER_READ) {
      List<String> asked = keys.subList(from, Math.min(keys.size(), from + KEYS_PER_READ));
      List<String> values = client.mget(asked.toArray(String[]::new));
      for (int i = 0; i < asked.size(); i++) {
        lost += asked.get(i).equals(values.get(i)) ? 0 : 1;
      }
    }
    return lost;
  }

  @Override
  public void close() {
    stopped = true;
    client.close();
  }
}
