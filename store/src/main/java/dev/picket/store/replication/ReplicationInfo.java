package dev.picket.store.replication;

import dev.picket.resp.link.Address;
import dev.picket.store.engine.InfoSections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** INFO's Replication section, and replication's share of the others. */
final class ReplicationInfo {
  private final Replication replication;
  private final ReplicationSettings settings;
  private final History history;

  ReplicationInfo(Replication replication) {
    this.replication = replication;
    this.settings = replication.settings;
    this.history = replication.history;
  }

  void addTo(InfoSections info) {
    info.add("Replication", this::describe);
    info.add("Stats", this::describeCounters);
    info.add(
        "Memory",
        fields ->
            fields.put(
                "mem_replication_backlog",
                history.hasBacklog() ? history.backlog().heldBytes() : 0));
  }

  private void describe(Map<String, Object> fields) {
    fields.put("role", replication.isReplica() ? "slave" : "master");
    settings.master.get().ifPresent(master -> describeMaster(master, fields));
    describeReplicas(fields);
    fields.put("master_failover_state", replication.handover.label());
    fields.put("master_replid", history.id());
    fields.put("master_replid2", history.previousId());
    fields.put("master_repl_offset", history.offset());
    fields.put("second_repl_offset", history.secondOffset());
    boolean active = history.hasBacklog();
    fields.put("repl_backlog_active", flag(active));
    fields.put("repl_backlog_size", settings.backlogBytes());
    fields.put("repl_backlog_first_byte_offset", active ? history.backlog().start() + 1 : 0);
    fields.put("repl_backlog_histlen", active ? history.offset() - history.backlog().start() : 0);
  }

  private void describeMaster(Address master, Map<String, Object> fields) {
    Follower follower = replication.follower;
    MasterLink link = follower.link();
    boolean up = follower.isUp();
    boolean syncing = link != null && link.phase() == MasterLink.Phase.SYNC;
    long silentSeconds = link == null ? -1 : link.silentMillis() / 1000;
    fields.put("master_host", master.host());
    fields.put("master_port", master.port());
    fields.put("master_link_status", up ? "up" : "down");
    fields.put("master_last_io_seconds_ago", up ? silentSeconds : -1);
    fields.put("master_sync_in_progress", flag(syncing));
    fields.put("slave_read_repl_offset", link == null ? history.offset() : link.readOffset());
    fields.put("slave_repl_offset", history.offset());
    if (link != null && syncing) {
      describeDownload(link.download(), fields);
      fields.put("master_sync_last_io_seconds_ago", silentSeconds);
    }
    if (!up) {
      fields.put("master_link_down_since_seconds", follower.downSeconds());
    }
    if (!follower.lastFailure().isEmpty()) {
      fields.put("master_link_last_error", follower.lastFailure());
    }
    fields.put("slave_priority", settings.priority.get());
    fields.put("slave_read_only", flag(replication.isReadOnly()));
    fields.put("replica_announced", flag(settings.announced.get()));
  }

  private static void describeDownload(@Nullable Download download, Map<String, Object> fields) {
    long total = download == null ? -1 : Math.max(0, download.totalBytes);
    long read = download == null ? 0 : download.receivedBytes();
    fields.put("master_sync_total_bytes", total);
    fields.put("master_sync_read_bytes", read);
    fields.put("master_sync_left_bytes", total - read);
    fields.put(
        "master_sync_perc",
        String.format(Locale.ROOT, "%.2f", total > 0 ? 100.0 * read / total : 0));
  }

  private void describeReplicas(Map<String, Object> fields) {
    List<ReplicaLink> links = replication.replicas.all();
    fields.put("connected_slaves", links.size());
    if (settings.needsGoodReplicas()) {
      fields.put("min_slaves_good_slaves", replication.replicas.good());
    }
    if (replication.acknowledgements.isRequired()) {
      fields.put("min_replicas_to_ack", settings.minToAck.get());
      fields.put(
          "oldest_unacknowledged_write_ms", replication.acknowledgements.longestWaitMillis());
    }
    for (int i = 0; i < links.size(); i++) {
      ReplicaLink link = links.get(i);
      fields.put(
          "slave" + i,
          String.join(
              ",",
              "ip=" + link.address.host(),
              "port=" + link.address.port(),
              "state=" + link.state().label,
              "offset=" + Math.max(0, link.acknowledged()),
              "lag=" + (link.isOnline() ? link.lagSeconds() : 0)));
    }
  }

  private void describeCounters(Map<String, Object> fields) {
    fields.put("total_net_repl_input_bytes", replication.receivedBytes);
    fields.put("sync_full", replication.replicas.fullSyncs);
    fields.put("sync_partial_ok", replication.replicas.partialSyncs);
    fields.put("sync_partial_err", replication.replicas.refusedPartialSyncs);
  }

  private static int flag(boolean on) {
    return on ? 1 : 0;
  }
}
