package dev.picket.sentinel.alert;

import dev.picket.resp.link.Loop;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.BooleanSupplier;

/** One webhook's queue. Letters leave in order, so one that is retried holds up the rest. */
final class Outbox {
  static final int CAPACITY = 1024;
  static final long GIVE_UP_MILLIS = 3_600_000;
  private static final long FIRST_PAUSE_MILLIS = 500;
  private static final long LONGEST_PAUSE_MILLIS = 30_000;
  private static final long QUIET_MILLIS = 60_000;

  private record Letter(Alert alert, BooleanSupplier wanted, Runnable onDone, long queuedAt) {}

  private final String name;
  private final Transport transport;
  private final Loop loop;
  private final Log log;
  private final Deque<Letter> letters = new ArrayDeque<>();
  private boolean working;
  private long pauseMillis;
  private long quietUntil;
  private long delivered;
  private long failures;
  private long dropped;
  private boolean failing;

  Outbox(String name, Transport transport, Loop loop, Log log) {
    this.name = name;
    this.transport = transport;
    this.loop = loop;
    this.log = log;
  }

  /**
   * Queues an alert, unless the queue is full.
   *
   * @param wanted asked before each attempt; after a no, the letter just goes
   * @param onDone runs once it is delivered or given up
   */
  boolean offer(Alert alert, BooleanSupplier wanted, Runnable onDone) {
    if (letters.size() >= CAPACITY) {
      return false;
    }
    letters.add(new Letter(alert, wanted, onDone, loop.nowMillis()));
    if (!working) {
      working = true;
      loop.after(0, this::sendNext);
    }
    return true;
  }

  private void sendNext() {
    while (!letters.isEmpty() && !letters.element().wanted().getAsBoolean()) {
      letters.remove();
    }
    Letter letter = letters.peek();
    working = letter != null;
    if (letter != null) {
      transport.send(letter.alert(), result -> attempted(letter, result));
    }
  }

  private void attempted(Letter letter, Transport.Result result) {
    boolean succeeded = result.verdict() == Transport.Verdict.DELIVERED;
    if (succeeded) {
      delivered++;
      if (failing) {
        log.write(Level.NOTICE, "Webhook " + name + " works again");
      }
    } else {
      failures++;
    }
    failing = !succeeded;
    if (result.verdict() == Transport.Verdict.TRY_AGAIN
        && loop.nowMillis() - letter.queuedAt() < GIVE_UP_MILLIS) {
      complain("failed, and will be tried again: " + result.words());
      long wanted =
          Math.max(Math.max(FIRST_PAUSE_MILLIS, 2 * pauseMillis), result.retryAfterMillis());
      pauseMillis = Math.min(wanted, LONGEST_PAUSE_MILLIS);
      loop.after(pauseMillis, this::sendNext);
      return;
    }
    if (!succeeded) {
      dropped++;
      log.write(
          Level.WARNING,
          "Webhook "
              + name
              + " did not get this alert ("
              + result.words()
              + "): "
              + letter.alert().summary());
    }
    pauseMillis = 0;
    letters.remove();
    loop.after(0, this::sendNext);
    letter.onDone().run();
  }

  private void complain(String text) {
    if (loop.nowMillis() >= quietUntil) {
      quietUntil = loop.nowMillis() + QUIET_MILLIS;
      log.write(Level.WARNING, "Webhook " + name + " " + text);
    }
  }

  Alerts.Counts counts() {
    return new Alerts.Counts(name, delivered, failures, dropped, letters.size());
  }
}
