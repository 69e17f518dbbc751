package dev.picket.sentinel.hook;

import dev.picket.monitor.EventType;
import dev.picket.monitor.Timings;
import dev.picket.resp.link.Loop;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs the operator's scripts, and retries those that fail. On the event loop only.
 *
 * <p>Calls of one script for one master run one at a time, in the order of their events. A call
 * that waits for its retry holds up no other, or a script that exits 1 for events it does not care
 * about would delay an alert by hours. A failed reconfiguration is not retried once a newer one
 * exists, because it would point clients back at an old master.
 */
public final class ScriptQueue {
  private static final int MAX_RUNNING = 16;
  private static final int MAX_QUEUED = 256;
  private static final int MAX_RUNS = 10;
  private static final int RETRY_EXIT_CODE = 1;

  private final Loop loop;
  private final Timings timings;
  private final ScriptRunner runner;
  private final Log log;
  private final BiConsumer<EventType, String> publish;
  private final Complaints complaints;
  private final List<Call> calls = new ArrayList<>();
  private Loop.@Nullable Timer wakeUp;

  /**
   * A call that is running or waiting.
   *
   * @param millis how long it has been running, or how long it still has to wait
   */
  public record Pending(List<String> argv, boolean running, long pid, long millis, int runs) {}

  /** Takes a way to publish an event with its payload. */
  public ScriptQueue(
      Loop loop,
      Timings timings,
      ScriptRunner runner,
      Log log,
      BiConsumer<EventType, String> publish) {
    this.loop = loop;
    this.timings = timings;
    this.runner = runner;
    this.log = log;
    this.publish = publish;
    this.complaints = new Complaints(loop, log);
  }

  public void notification(String master, List<String> argv) {
    add(new Call(master, argv, false));
  }

  public void reconfiguration(String master, List<String> argv) {
    for (Call call : List.copyOf(calls)) {
      if (call.reconfigures && call.master.equals(master)) {
        call.outdated = true;
        if (!call.running && call.runs > 0) {
          giveUp(call);
        }
      }
    }
    add(new Call(master, argv, true));
  }

  public List<Pending> pending() {
    long now = loop.nowMillis();
    return calls.stream().map(call -> call.describe(now)).toList();
  }

  private void add(Call call) {
    if (calls.size() == MAX_QUEUED) {
      dropOldestWaiting();
    }
    calls.add(call);
    wakeUpAfter(0);
  }

  /** A flood of notifications must not cost a reconfiguration. */
  private void dropOldestWaiting() {
    List<Call> waiting = calls.stream().filter(call -> !call.running).toList();
    Call dropped =
        waiting.stream().filter(call -> !call.reconfigures).findFirst().orElse(waiting.get(0));
    calls.remove(dropped);
    complaints.write(
        dropped.path(), "The script queue is full: dropped a call of " + dropped.path());
  }

  private void wakeUpAfter(long delayMillis) {
    if (wakeUp != null) {
      wakeUp.cancel();
    }
    wakeUp = loop.after(delayMillis, this::startWhatIsDue);
  }

  private void startWhatIsDue() {
    Set<List<String>> busyLanes = new HashSet<>();
    calls.stream().filter(call -> call.running).forEach(call -> busyLanes.add(call.lane()));
    long now = loop.nowMillis();
    long nextDue = Long.MAX_VALUE;
    for (Call call : calls) {
      if (call.dueAt > now) {
        nextDue = Math.min(nextDue, call.dueAt);
      } else if (busyLanes.size() < MAX_RUNNING && busyLanes.add(call.lane())) {
        call.start(now);
      }
    }
    if (nextDue != Long.MAX_VALUE) {
      wakeUpAfter(nextDue - now);
    }
  }

  private void giveUp(Call call) {
    calls.remove(call);
    alert(call, EventType.SCRIPT_ERROR, call.signal + " " + call.exitCode);
  }

  private void alert(Call call, EventType type, String details) {
    String payload = call.path() + " " + details;
    publish.accept(type, payload);
    complaints.write(call.path(), type.channel() + " " + payload);
  }

  private final class Call implements ScriptRunner.Listener {
    final String master;
    final List<String> argv;
    final boolean reconfigures;
    boolean outdated;
    boolean running;
    int runs;
    long dueAt;
    long startedAt;
    long pid;
    int exitCode;
    int signal;
    Loop.@Nullable Timer deadline;

    Call(String master, List<String> argv, boolean reconfigures) {
      this.master = master;
      this.argv = argv;
      this.reconfigures = reconfigures;
    }

    String path() {
      return argv.get(0);
    }

    List<String> lane() {
      return List.of(master, path());
    }

    Pending describe(long now) {
      return new Pending(
          argv, running, pid, running ? now - startedAt : Math.max(0, dueAt - now), runs);
    }

    void start(long now) {
      running = true;
      runs++;
      startedAt = now;
      runner.start(argv, this);
    }

    @Override
    public void started(long pid, Runnable kill) {
      this.pid = pid;
      log.write(Level.DEBUG, EventType.SCRIPT_STARTED.channel() + " " + pid);
      deadline =
          loop.after(
              timings.scriptMaxRuntime,
              () -> {
                alert(this, EventType.SCRIPT_TIMEOUT, Long.toString(pid));
                kill.run();
              });
    }

    @Override
    public void ended(int exitCode, int signal) {
      log.write(
          Level.DEBUG,
          EventType.SCRIPT_ENDED.channel() + " " + pid + " " + exitCode + " " + signal);
      if (deadline != null) {
        deadline.cancel();
      }
      this.exitCode = exitCode;
      this.signal = signal;
      running = false;
      pid = 0;
      if (exitCode == 0 && signal == 0) {
        calls.remove(this);
      } else if ((signal != 0 || exitCode == RETRY_EXIT_CODE) && runs < MAX_RUNS && !outdated) {
        dueAt = loop.nowMillis() + (timings.scriptRetryDelay << (runs - 1));
      } else {
        giveUp(this);
      }
      wakeUpAfter(0);
    }
  }
}
