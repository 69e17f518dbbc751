package dev.picket.cli.command;

import com.google.gson.JsonElement;
import dev.picket.cli.client.Failover;
import dev.picket.cli.client.Session;
import dev.picket.cli.terminal.Durations;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import dev.picket.cli.terminal.Terminal;
import dev.picket.sentinel.status.Status;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Follows a requested failover in the history, and tells its steps. If the sentinel that drives it
 * is lost, a successor finishes it, so the others are asked.
 */
final class Progress implements AutoCloseable {
  private static final long POLL_MILLIS = 50;

  /** A request that is withdrawn before its first commit leaves no entry. */
  private static final int IDLE_POLLS = 20;

  private final Terminal terminal;
  private final Session driver;
  private final String name;
  private final long epochBefore;
  private final Deque<String> others = new ArrayDeque<>();
  private final Set<String> earlierIds = new HashSet<>();
  private final Set<String> told = new HashSet<>();
  private Session asked;

  /** Must be made before the request, so that it can tell the new entry from the old. */
  Progress(Terminal terminal, Session driver, String name, Status.Master master) {
    this.terminal = terminal;
    this.driver = driver;
    this.name = name;
    this.epochBefore = master.configEpoch();
    this.asked = driver;
    master.sentinels().stream()
        .filter(one -> !one.self() && !one.stock() && Session.isInReach(one))
        .forEach(one -> others.add(one.address()));
    Failover.history(driver, name).forEach(entry -> earlierIds.add(Failover.of(entry).id()));
  }

  /** Returns the entry once it has ended, or at the time-out if the new master is announced. */
  JsonElement await(Duration timeout) throws InterruptedException {
    long startedAt = System.nanoTime();
    JsonElement latest = null;
    int idlePolls = 0;
    do {
      try {
        // Read first: work that ends between the two questions has left its entry by the second.
        boolean atWork =
            asked.map("MASTER", name).getOrDefault("flags", "").contains("failover_in_progress");
        latest = newEntry();
        Failover entry = latest == null ? null : Failover.of(latest);
        if (latest != null && entry != null) {
          tell(entry);
          if (!entry.isUnderWay() && !(entry.isAborted() && atWork)) {
            return latest;
          }
        }
        idlePolls = latest == null && !atWork && asked.equals(driver) ? idlePolls + 1 : 0;
      } catch (Failure lost) {
        turnToAnother(lost);
      }
      if (idlePolls == IDLE_POLLS) {
        throw new Failure(
            Exit.FAILED, "The sentinel took the request but did not start. Its log says why.");
      }
      Thread.sleep(POLL_MILLIS);
    } while (Duration.ofNanos(System.nanoTime() - startedAt).compareTo(timeout) < 0);
    if (latest != null && Failover.of(latest).announcedMs() != null) {
      return latest;
    }
    throw unknown("No outcome after " + Durations.words(timeout.toMillis()) + ".");
  }

  /** The first promotion since the request, or else the latest attempt. */
  private @Nullable JsonElement newEntry() {
    // A sentinel that has restarted learns of old failovers only once it has a leader.
    List<JsonElement> news =
        Failover.history(asked, name).stream()
            .filter(entry -> Failover.of(entry).epoch() > epochBefore)
            .filter(entry -> !earlierIds.contains(Failover.of(entry).id()))
            .toList();
    return news.stream()
        .filter(entry -> !Failover.of(entry).isAborted())
        .reduce((newer, older) -> older)
        .orElse(news.isEmpty() ? null : news.get(0));
  }

  private void tell(Failover entry) {
    tell("Started, in epoch " + entry.epoch() + ".");
    if (entry.newMaster() != null) {
      tell("Chose " + entry.newMaster() + ".");
    }
    if (entry.announcedMs() != null) {
      tell("Promoted it, and told the clients. Repointing the other servers.");
    }
  }

  private void tell(String step) {
    if (told.add(step)) {
      terminal.note(step);
    }
  }

  private void turnToAnother(Failure lost) {
    close();
    while (!others.isEmpty()) {
      try {
        asked = driver.to(Session.parse(others.remove()).orElseThrow());
        terminal.note(lost.getMessage() + " Asking " + asked.address() + " for the outcome.");
        return;
      } catch (Failure alsoLost) {
        terminal.note(String.valueOf(alsoLost.getMessage()));
      }
    }
    throw unknown(String.valueOf(lost.getMessage()));
  }

  private Failure unknown(String why) {
    return new Failure(
        Exit.UNKNOWN, why + " The switchover may still happen: see 'picket history " + name + "'.");
  }

  @Override
  public void close() {
    asked.close();
  }
}
