package dev.picket.sentinel.http;

import com.google.gson.JsonArray;
import dev.picket.failover.FailoverEntry;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.EventType;
import dev.picket.monitor.Watch;
import dev.picket.resp.log.Level;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.alert.Alerts;
import dev.picket.sentinel.command.HistoryJson;
import dev.picket.sentinel.status.Status;
import dev.picket.sentinel.status.StatusReader;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** All that HTTP reads from the sentinel. On its event loop only; what it returns is a copy. */
public final class Source {
  /**
   * What the metrics are made of.
   *
   * @param switches by master, since the start
   * @param latest by master, its last promotion
   */
  record Sample(
      Status status,
      Map<String, Long> events,
      Map<String, Long> switches,
      Map<String, FailoverEntry> latest,
      List<Alerts.Counts> webhooks) {}

  private final Supervisor supervisor;
  private final StatusReader status;
  private final Supplier<List<Alerts.Counts>> webhooks;
  private final Executor loop;
  private final long[] events = new long[EventType.values().length];
  private final Map<String, Long> switches = new HashMap<>();
  private volatile boolean running;

  public Source(
      Supervisor supervisor,
      StatusReader status,
      Supplier<List<Alerts.Counts>> webhooks,
      Executor loop) {
    this.supervisor = supervisor;
    this.status = status;
    this.webhooks = webhooks;
    this.loop = loop;
  }

  public void start() {
    running = true;
    status.readiness().pollUntilReady();
  }

  public void stop() {
    running = false;
  }

  @SuppressWarnings("EnumOrdinal") // The ordinals never leave this process.
  public void count(EventType type) {
    events[type.ordinal()]++;
  }

  public void countSwitch(Watch watch) {
    switches.keySet().removeIf(name -> supervisor.monitor().find(name) == null);
    switches.merge(watch.name(), 1L, Long::sum);
  }

  /** Any thread may ask. */
  boolean isRunning() {
    return running;
  }

  /** How other threads get to call the rest. */
  Executor loop() {
    return loop;
  }

  List<String> objections() {
    return status.readiness().objections();
  }

  /** Of all masters if the name is null; empty if it is unknown. */
  Optional<Status> status(@Nullable String master) {
    return watches(master).map(status::read);
  }

  Optional<JsonArray> history(@Nullable String master) {
    return watches(master).map(watches -> HistoryJson.newest(supervisor, watches));
  }

  /** A name is taken as the status spells it, with its odd bytes escaped. */
  private Optional<Collection<Watch>> watches(@Nullable String master) {
    Collection<Watch> all = supervisor.monitor().watches();
    if (master == null) {
      return Optional.of(all);
    }
    return all.stream()
        .filter(watch -> Text.printable(watch.name()).equals(master))
        .findFirst()
        .map(List::of);
  }

  @SuppressWarnings("EnumOrdinal") // As above.
  Sample sample() {
    Map<String, Long> byEvent = new TreeMap<>();
    for (EventType type : EventType.values()) {
      if (type.level() != Level.DEBUG) {
        byEvent.merge(type.channel(), events[type.ordinal()], Long::sum);
      }
    }
    Map<String, Long> byMaster = new HashMap<>();
    Map<String, FailoverEntry> latest = new HashMap<>();
    for (Watch watch : supervisor.monitor().watches()) {
      String name = Text.printable(watch.name());
      byMaster.put(name, switches.getOrDefault(watch.name(), 0L));
      supervisor.history(watch).stream()
          .filter(entry -> entry.outcome() == FailoverEntry.Outcome.PROMOTED)
          .findFirst()
          .ifPresent(entry -> latest.put(name, entry));
    }
    return new Sample(status.read(), byEvent, byMaster, latest, webhooks.get());
  }
}
