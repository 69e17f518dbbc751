package dev.picket.sentinel.alert;

import dev.picket.failover.FailoverEntry;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Server;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Loop;
import dev.picket.resp.text.Text;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The changes of master that this sentinel has seen lately, as incidents. */
final class Switches {
  /** A hello can outrun the log's account of a failover. */
  private static final long ACCOUNT_PATIENCE_MILLIS = 5_000;

  /** Well within the time for which the ledger remembers that a switch was reported. */
  private static final long NEWS_MILLIS = Desk.KEEP_MILLIS / 4;

  private static final int MAX_REMEMBERED = 4096;

  private record Seen(
      String master, Address from, Address to, long epoch, long at, long wallClock, long silence) {}

  private final Supervisor supervisor;
  private final Loop loop;
  private final List<Seen> unexplained = new ArrayList<>();
  private final Deque<Incident> recent = new ArrayDeque<>();

  Switches(Supervisor supervisor, Loop loop) {
    this.supervisor = supervisor;
    this.loop = loop;
  }

  /** Runs in the middle of a failover, so it only takes a note. */
  void saw(Watch watch, Address from, Address to) {
    // Under epoch 0 a sentinel only corrects what an operator typed.
    if (watch.configEpoch() > 0) {
      Server old = watch.server(from);
      long silence = old == null ? 0 : old.link().silenceMillis();
      unexplained.add(
          new Seen(
              watch.name(),
              from,
              to,
              watch.configEpoch(),
              loop.nowMillis(),
              System.currentTimeMillis(),
              silence));
    }
  }

  /** Oldest first. */
  List<Incident> incidents() {
    unexplained.removeIf(this::explain);
    while (!recent.isEmpty()
        && (recent.size() > MAX_REMEMBERED
            || loop.nowMillis() - recent.element().since() > NEWS_MILLIS)) {
      recent.remove();
    }
    return List.copyOf(recent);
  }

  private boolean explain(Seen seen) {
    FailoverEntry account = accountOf(seen);
    if (account == null && loop.nowMillis() - seen.at() < ACCOUNT_PATIENCE_MILLIS) {
      return false;
    }
    // A sentinel that was away also switches when it catches up.
    if (account == null || seen.wallClock() - account.endedAt() < NEWS_MILLIS) {
      Alert alert = describe(seen, account);
      String subject = Incident.subject(Kind.FAILOVER, seen.master(), Long.toString(seen.epoch()));
      recent.add(new Incident(alert.event(), subject, seen.at(), () -> alert));
    }
    return true;
  }

  private @Nullable FailoverEntry accountOf(Seen seen) {
    Watch watch = supervisor.monitor().find(seen.master());
    return watch == null
        ? null
        : Stream.concat(supervisor.underWay(watch).stream(), supervisor.history(watch).stream())
            .filter(entry -> entry.epoch() == seen.epoch())
            .filter(
                entry ->
                    entry.announcedMillis() >= 0
                        || entry.outcome() == FailoverEntry.Outcome.PROMOTED)
            .findFirst()
            .orElse(null);
  }

  private static Alert describe(Seen seen, @Nullable FailoverEntry account) {
    FailoverEntry.Cause cause = account == null ? FailoverEntry.Cause.EXTERNAL : account.cause();
    FailoverEntry.Loss loss = account == null ? FailoverEntry.Loss.UNKNOWN : account.loss();
    Address from = account == null ? seen.from() : account.from();
    long duration = seen.silence();
    long startedAt = seen.wallClock() - duration;
    if (account != null && cause != FailoverEntry.Cause.EXTERNAL) {
      duration = account.silentMillis() + Math.max(0, account.announcedMillis());
      startedAt = account.startedAt() - account.silentMillis();
    }
    boolean planned = cause == FailoverEntry.Cause.SWITCHOVER;
    String summary =
        "%s %s over from %s to %s"
            .formatted(
                Text.printable(seen.master()), planned ? "switched" : "failed", from, seen.to());
    return Alert.of(
            planned ? Kind.SWITCHOVER : Kind.FAILOVER,
            planned ? Alert.Severity.INFO : Alert.Severity.WARNING,
            seen.master(),
            from.toString(),
            summary,
            cause.explanation(),
            startedAt)
        .withId(Digests.id(seen.epoch() + " " + seen.to() + " " + seen.master()))
        .with(
            new Alert.Change(
                from.toString(),
                seen.to().toString(),
                seen.epoch(),
                duration,
                loss != FailoverEntry.Loss.NONE,
                loss.explanation()));
  }
}
