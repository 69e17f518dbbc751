package dev.picket.sentinel.hook;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.Timings;
import dev.picket.resp.link.Loop;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ScriptQueueTest implements Loop {
  private record Task(long at, Runnable body) {}

  private final List<Task> tasks = new ArrayList<>();
  private final Map<String, ScriptRunner.Listener> running = new LinkedHashMap<>();
  private final List<String> log = new ArrayList<>();
  private final List<String> events = new ArrayList<>();
  private long now = 1;
  private final ScriptQueue queue =
      new ScriptQueue(
          this,
          new Timings(),
          (argv, listener) -> running.put(argv.get(1), listener),
          (level, text) -> log.add(text),
          (type, payload) -> events.add(type.channel() + " " + payload));

  @Override
  public long nowMillis() {
    return now;
  }

  @Override
  public Timer after(long delayMillis, Runnable body) {
    Task task = new Task(now + delayMillis, body);
    tasks.add(task);
    tasks.sort(Comparator.comparingLong(Task::at));
    return () -> tasks.remove(task);
  }

  private void advance(long millis) {
    long end = now + millis;
    while (!tasks.isEmpty() && tasks.get(0).at() <= end) {
      now = tasks.get(0).at();
      tasks.remove(0).body().run();
    }
    now = end;
  }

  private void notify(String master, String call) {
    queue.notification(master, List.of("/notify", call));
    advance(0);
  }

  private void exit(String call, int code) {
    running.remove(call).ended(code, 0);
    advance(0);
  }

  @Test
  void callsForOneMasterRunInOrderAndOthersBesideThem() {
    notify("a", "a1");
    notify("a", "a2");
    notify("b", "b1");
    assertThat(running).containsOnlyKeys("a1", "b1");
    exit("a1", 0);
    assertThat(running).containsOnlyKeys("a2", "b1");
  }

  @Test
  void aFailingCallRunsTenTimesWithGrowingWaits() {
    notify("a", "call");
    for (long wait = 30_000; wait <= 30_000 * 256; wait *= 2) {
      exit("call", 1);
      advance(wait - 1);
      assertThat(running).isEmpty();
      advance(1);
    }
    assertThat(events).isEmpty();
    exit("call", 1);
    assertThat(events).containsExactly("-script-error /notify 0 1");
    assertThat(queue.pending()).isEmpty();
  }

  @Test
  void aCallThatAwaitsItsRetryDelaysNoAlert() {
    notify("a", "first");
    notify("a", "alert");
    exit("first", 1);
    assertThat(running).containsOnlyKeys("alert");
  }

  @Test
  void anOldReconfigurationIsNeverRetriedAfterANewOne() {
    for (String call : List.of("waiting", "running", "latest")) {
      queue.reconfiguration("a", List.of("/reconfigure", call));
      advance(0);
      if (call.equals("waiting")) {
        exit(call, 1);
      }
    }
    exit("running", 1);
    exit("latest", 0);
    assertThat(queue.pending()).isEmpty();
    assertThat(events).hasSize(2);
  }

  @Test
  void aCallThatHangsIsKilledAndRetried() {
    notify("a", "call");
    running.get("call").started(77, () -> running.remove("call").ended(0, 9));
    advance(60_000);
    assertThat(events).containsExactly("-script-timeout /notify 77");
    assertThat(running).isEmpty();
    advance(30_000);
    assertThat(running).containsOnlyKeys("call");
  }

  @Test
  void aFloodIsBoundedAndSparesReconfigurations() {
    for (int i = 0; i < 400; i++) {
      notify("master" + i, "call" + i);
      if (i == 20) {
        queue.reconfiguration("a", List.of("/reconfigure", "switch"));
      }
    }
    assertThat(running).hasSize(16);
    assertThat(queue.pending()).hasSize(256).anyMatch(call -> call.argv().contains("switch"));
  }

  @Test
  void aBrokenScriptGetsOneLogLineAMinute() {
    for (int i = 0; i < 100; i++) {
      notify("a", "call");
      exit("call", 2);
    }
    advance(60_000);
    assertThat(events).hasSize(100);
    assertThat(log)
        .filteredOn(line -> line.contains("/notify"))
        .containsExactly(
            "-script-error /notify 0 2", "Further failures of /notify in the last minute: 99");
  }
}
