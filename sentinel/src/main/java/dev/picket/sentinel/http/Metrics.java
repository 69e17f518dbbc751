package dev.picket.sentinel.http;

import dev.picket.failover.FailoverEntry;
import dev.picket.sentinel.alert.Alerts;
import dev.picket.sentinel.status.Json;
import dev.picket.sentinel.status.Status;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** One scrape. The names and labels are public: see docs/http.md. */
final class Metrics {
  static final String CONTENT_TYPE = PrometheusTextFormatWriter.CONTENT_TYPE;

  private final Map<String, GaugeSnapshot.Builder> gauges = new HashMap<>();
  private final Map<String, CounterSnapshot.Builder> counters = new HashMap<>();

  private Metrics() {}

  static byte[] of(Source.Sample sample) {
    Metrics metrics = new Metrics();
    metrics.sentinel(sample.status());
    metrics.process();
    // Two names can look alike once their odd bytes are escaped, and a series must be unique.
    Set<String> names = new HashSet<>();
    sample.status().masters().stream()
        .filter(master -> names.add(master.name()))
        .forEach(metrics::master);
    sample.latest().forEach(metrics::lastFailover);
    sample.webhooks().forEach(metrics::webhook);
    sample
        .events()
        .forEach(
            (event, count) ->
                metrics.counter(
                    "picket_events",
                    "Events published, by name.",
                    Labels.of("event", event),
                    count));
    sample
        .switches()
        .forEach(
            (name, count) ->
                metrics.counter(
                    "picket_master_switches",
                    "Changes of master that this sentinel has seen.",
                    Labels.of("master", name),
                    count));
    return metrics.text();
  }

  private void sentinel(Status status) {
    Labels none = Labels.EMPTY;
    Status.Raft raft = status.raft();
    gauge(
        "picket_build_info",
        "This sentinel's version and id.",
        Labels.of("version", status.version(), "id", status.id()),
        1);
    flag("picket_ready", "Whether /readyz says yes.", none, status.notReady().isEmpty());
    flag("picket_tilt", "Whether it distrusts what it saw, after a stall.", none, status.tilt());
    gauge("picket_machine_faults", "Faults of its own machine.", none, status.faults().size());
    gauge("picket_masters", "Masters that it monitors.", none, status.masters().size());
    flag(
        "picket_raft_has_leader",
        "Whether it is in touch with a leader.",
        none,
        raft.leader() != null);
    flag("picket_raft_is_leader", "Whether it leads.", none, raft.role().equals("leader"));
    gauge("picket_raft_term", "The Raft term.", none, raft.term());
    gauge("picket_raft_members", "Voters, dead ones included.", none, raft.members());
    gauge(
        "picket_raft_failure_tolerance",
        "How many more voters may fail.",
        none,
        raft.failureTolerance());
  }

  private void process() {
    Labels none = Labels.EMPTY;
    Runtime runtime = Runtime.getRuntime();
    gauge(
        "picket_heap_used_bytes",
        "Heap in use, garbage included.",
        none,
        runtime.totalMemory() - runtime.freeMemory());
    gauge("picket_heap_max_bytes", "The limit on the heap.", none, runtime.maxMemory());
    ProcessHandle.Info info = ProcessHandle.current().info();
    info.startInstant()
        .ifPresent(
            start ->
                gauge(
                    "process_start_time_seconds",
                    "When the process started.",
                    none,
                    start.toEpochMilli() / 1000.0));
    info.totalCpuDuration()
        .ifPresent(
            used ->
                counter("process_cpu_seconds", "CPU time used.", none, used.toMillis() / 1000.0));
  }

  private void master(Status.Master master) {
    Labels name = Labels.of("master", master.name());
    Status.Tolerance tolerance = master.tolerance();
    gauge("picket_master_info", "The master's address.", name.add("address", master.address()), 1);
    for (Status.State state : Status.State.values()) {
      flag(
          "picket_master_state",
          "1 for the state that the master is in.",
          name.add("state", Json.word(state)),
          state == master.state());
    }
    gauge("picket_master_config_epoch", "The epoch of its address.", name, master.configEpoch());
    gauge("picket_master_quorum", "Its quorum.", name, master.quorum());
    gauge(
        "picket_master_paused_seconds",
        "How long automatic failover stays paused.",
        name,
        master.pausedMs() / 1000.0);
    flag(
        "picket_master_can_fail_over",
        "Whether it would be replaced if it died now.",
        name,
        tolerance.canFailOver());
    Map.of(
            "servers",
            tolerance.servers(),
            "sentinels",
            tolerance.sentinels(),
            "machines",
            tolerance.machines())
        .forEach(
            (of, count) ->
                gauge(
                    "picket_master_failure_tolerance",
                    "How many more failures the group survives.",
                    name.add("of", of),
                    count));
    gauge("picket_master_sentinels", "Sentinels that watch it.", name, master.sentinels().size());
    gauge(
        "picket_master_sentinels_up",
        "Those of them that are up.",
        name,
        master.sentinels().stream().filter(Status.Watcher::up).count());
    Set<String> addresses = new HashSet<>();
    for (Status.Replica replica : master.replicas()) {
      if (addresses.add(replica.address())) {
        replica(replica, name.add("replica", replica.address()));
      }
    }
  }

  private void replica(Status.Replica replica, Labels labels) {
    flag(
        "picket_replica_in_sync",
        "Whether it is up and linked to the master.",
        labels,
        replica.state() == Status.ReplicaState.IN_SYNC);
    flag(
        "picket_replica_promotable", "Whether it could be promoted.", labels, replica.promotable());
    Long bytes = replica.lagBytes();
    Long seconds = replica.lagSeconds();
    if (bytes != null && seconds != null) {
      gauge("picket_replica_lag_bytes", "What it has not acknowledged yet.", labels, bytes);
      gauge("picket_replica_lag_seconds", "The age of its last acknowledgement.", labels, seconds);
    }
  }

  private void lastFailover(String master, FailoverEntry entry) {
    Labels name = Labels.of("master", master);
    long outage = entry.silentMillis() + Math.max(0, entry.announcedMillis());
    gauge(
        "picket_last_failover_timestamp_seconds",
        "When the master last changed.",
        name,
        entry.startedAt() / 1000.0);
    gauge(
        "picket_last_failover_duration_seconds",
        "From the old master's last answer to the new one's announcement.",
        name,
        outage / 1000.0);
    flag(
        "picket_last_failover_writes_may_be_lost",
        "Whether that change may have lost writes.",
        name,
        entry.writesMayBeLost());
  }

  private void webhook(Alerts.Counts counts) {
    Labels name = Labels.of("webhook", counts.name());
    counter(
        "picket_webhook_deliveries", "Requests that the receiver took.", name, counts.delivered());
    counter("picket_webhook_failures", "Requests that failed.", name, counts.failures());
    counter("picket_webhook_dropped", "Notices that were given up.", name, counts.dropped());
    gauge("picket_webhook_queue_length", "Notices that wait.", name, counts.queued());
  }

  private void flag(String name, String help, Labels labels, boolean holds) {
    gauge(name, help, labels, holds ? 1 : 0);
  }

  private void gauge(String name, String help, Labels labels, Number value) {
    gauges
        .computeIfAbsent(name, unused -> GaugeSnapshot.builder().name(name).help(help))
        .dataPoint(
            GaugeDataPointSnapshot.builder().labels(labels).value(value.doubleValue()).build());
  }

  /** The library adds {@code _total} to the name. */
  private void counter(String name, String help, Labels labels, Number value) {
    counters
        .computeIfAbsent(name, unused -> CounterSnapshot.builder().name(name).help(help))
        .dataPoint(
            CounterDataPointSnapshot.builder().labels(labels).value(value.doubleValue()).build());
  }

  private byte[] text() {
    MetricSnapshots.Builder all = MetricSnapshots.builder();
    gauges.values().forEach(gauge -> all.metricSnapshot(gauge.build()));
    counters.values().forEach(counter -> all.metricSnapshot(counter.build()));
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try {
      PrometheusTextFormatWriter.create().write(out, all.build());
    } catch (IOException impossibleInMemory) {
      throw new UncheckedIOException(impossibleInMemory);
    }
    return out.toByteArray();
  }
}
