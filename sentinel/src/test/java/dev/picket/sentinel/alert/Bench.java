package dev.picket.sentinel.alert;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.link.Loop;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.function.Consumer;

/** Three sentinels' desks, one log and one receiver, in simulated time. */
final class Bench implements Loop, SharedLog {
  private record Task(long at, long number, Runnable body) {}

  private final PriorityQueue<Task> tasks =
      new PriorityQueue<>(Comparator.comparingLong(Task::at).thenComparingLong(Task::number));
  private Map<String, Versioned> records = Map.of();
  private long now = 1;
  private long counter;
  private String groupId = "first";

  /** As "sender id status". */
  final List<String> received = new ArrayList<>();

  final List<Long> attempts = new ArrayList<>();
  final List<String> logged = new ArrayList<>();
  boolean commitsNothing;
  final Member a;
  final Member b;
  final Member c;

  Bench(String options) throws ConfigException {
    Webhook webhook =
        Samples.webhooks(Path.of(""), "sentinel webhook http://127.0.0.1/ " + options).get(0);
    a = new Member("a", webhook);
    b = new Member("b", webhook);
    c = new Member("c", webhook);
  }

  List<Member> all() {
    return List.of(a, b, c);
  }

  void begin(Kind kind, String subject) {
    all().forEach(member -> member.see(kind, subject));
  }

  void end(String subject) {
    all().forEach(member -> member.seen.remove(subject));
  }

  void receiver(Transport.Verdict verdict) {
    all().forEach(member -> member.answer = verdict);
  }

  void moveToAnotherGroup() {
    groupId = "second";
    records = Map.of();
  }

  void pass(long millis) {
    long end = now + millis;
    while (!tasks.isEmpty() && tasks.peek().at() <= end) {
      Task task = tasks.remove();
      now = task.at();
      task.body().run();
    }
    now = end;
  }

  @Override
  public long nowMillis() {
    return now;
  }

  @Override
  public Timer after(long delayMillis, Runnable body) {
    Task task = new Task(now + delayMillis, counter++, body);
    tasks.add(task);
    return () -> tasks.remove(task);
  }

  @Override
  public GroupView view() {
    return new GroupView(
        groupId, GroupView.Role.FOLLOWER, 1, Set.of("a", "b", "c"), Optional.of("b"));
  }

  @Override
  public Map<String, Versioned> records() {
    return records;
  }

  @Override
  public void compareAndSet(String key, long expected, String value, Consumer<Outcome> onOutcome) {
    after(
        5,
        () -> {
          if (commitsNothing) {
            onOutcome.accept(new Outcome.Unknown("no majority"));
            return;
          }
          if (records.getOrDefault(key, new Versioned(ABSENT, "")).version() != expected) {
            onOutcome.accept(new Outcome.Conflict());
            return;
          }
          records = new HashMap<>(records);
          long version = ++counter;
          records.compute(
              key, (unused, old) -> value == null ? null : new Versioned(version, value));
          onOutcome.accept(new Outcome.Committed(version));
        });
  }

  @Override
  public void listen(SharedLog.Listener listener) {
    throw new UnsupportedOperationException("the listener belongs to the failover module");
  }

  final class Member implements Witness, Transport {
    final String id;
    final Outbox outbox;
    final Map<String, Incident> seen = new LinkedHashMap<>();
    Transport.Verdict answer = Transport.Verdict.DELIVERED;
    long retryAfterMillis;
    boolean dead;
    boolean diesAfterSending;
    private final FleetLedger ledger;
    private final Desk desk;

    Member(String id, Webhook webhook) {
      this.id = id;
      outbox = new Outbox("hook", this, Bench.this, (level, text) -> logged.add(text));
      ledger = new FleetLedger(Bench.this, Bench.this, webhook.key());
      desk = new Desk(() -> id, webhook, ledger, outbox, this, Bench.this);
      review();
    }

    void see(Kind kind, String subject) {
      Alert alert =
          Alert.of(kind, Alert.Severity.WARNING, "m", subject, subject, "", now).withId(subject);
      seen.put(subject, new Incident(kind, subject, now, () -> alert));
    }

    boolean covers(String subject) {
      return desk.covers(seen.get(subject));
    }

    private void review() {
      after(250, this::review);
      if (!dead) {
        desk.review(List.copyOf(seen.values()));
        ledger.sweep();
      }
    }

    @Override
    public void send(Alert alert, Consumer<Result> onResult) {
      if (dead) {
        return;
      }
      attempts.add(now);
      if (answer == Transport.Verdict.DELIVERED) {
        received.add(id + " " + alert.id() + (alert.isResolved() ? " resolved" : " firing"));
      }
      dead = diesAfterSending;
      if (!dead) {
        after(1, () -> onResult.accept(new Result(answer, "words", retryAfterMillis)));
      }
    }

    @Override
    public Optional<String> ending(Alert alert) {
      return seen.containsKey(alert.instance()) ? Optional.empty() : Optional.of("it is over");
    }

    @Override
    public boolean canJudge(Alert alert) {
      return true;
    }

    @Override
    public boolean isGone(String other) {
      return all().stream().anyMatch(member -> member.id.equals(other) && member.dead);
    }

    @Override
    public long wallClock() {
      return now;
    }
  }
}
