package dev.picket.cli.demo;

import dev.picket.cli.terminal.Style;
import dev.picket.cli.terminal.Terminal;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisPubSub;
import redis.clients.jedis.exceptions.JedisException;

/** Tells the steps of a failover as the sentinels publish them, each step once. */
final class Timeline {
  /** Other sentinels report the same step within this time. */
  private static final long ECHO_NANOS = 3_000_000_000L;

  private final Terminal terminal;
  private final Map<String, Long> toldAtNanos = new HashMap<>();
  private @Nullable Long originNanos;

  Timeline(Terminal terminal) {
    this.terminal = terminal;
  }

  /** Returns once the sentinel's events are being heard. */
  void follow(DemoNode sentinel) throws InterruptedException {
    CountDownLatch subscribed = new CountDownLatch(1);
    JedisPubSub listener =
        new JedisPubSub() {
          @Override
          public void onPSubscribe(String pattern, int count) {
            subscribed.countDown();
          }

          @Override
          public void onPMessage(String pattern, String event, String message) {
            String step = describe(event, message.split(" ", -1));
            if (step != null) {
              tell(System.nanoTime(), step);
            }
          }
        };
    Thread thread =
        new Thread(
            () -> {
              try (Jedis jedis = sentinel.connect()) {
                jedis.psubscribe(listener, "*");
              } catch (JedisException sentinelIsGone) {
                subscribed.countDown();
              }
            },
            "demo-events");
    thread.setDaemon(true);
    thread.start();
    subscribed.await();
  }

  private static @Nullable String describe(String event, String[] words) {
    return switch (event) {
      case "+sdown" ->
          words[0].equals("master")
              ? "A sentinel has heard nothing from port " + words[3] + " for too long."
              : null;
      case "+odown" -> "A quorum of sentinels agrees that port " + words[3] + " is down.";
      case "+selected-slave" -> "The leader freezes the replicas, and picks port " + words[3] + ".";
      case "+switch-master" -> "Port " + words[4] + " is the master, and clients are told.";
      case "+slave-reconf-done" -> "Port " + words[3] + " follows the new master.";
      default -> null;
    };
  }

  /** Counts the time of later steps from this moment. */
  synchronized void begin(long nanos, String step) {
    originNanos = nanos;
    toldAtNanos.clear();
    tell(nanos, step);
  }

  synchronized void tell(long nanos, String step) {
    Long earlier = toldAtNanos.put(step, nanos);
    if (originNanos != null && (earlier == null || nanos - earlier > ECHO_NANOS)) {
      terminal.line(
          Style.FAINT.of(
              String.format(Locale.ROOT, "%,9d ms  ", (nanos - originNanos) / 1_000_000)),
          step);
    }
  }

  /** Tells nothing more until the next beginning. */
  synchronized void end() {
    originNanos = null;
  }
}
