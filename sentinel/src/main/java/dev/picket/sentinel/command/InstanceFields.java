package dev.picket.sentinel.command;

import dev.picket.failover.FailoverStatus;
import dev.picket.monitor.CommandLink;
import dev.picket.monitor.InfoParser;
import dev.picket.monitor.Instance;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Server;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Describes a master, a replica or a peer. Some clients read the fields by position. */
final class InstanceFields {

  private final Watch watch;
  private final Map<String, String> fields = new LinkedHashMap<>();
  private final List<String> flags = new ArrayList<>();

  private InstanceFields(Watch watch, Instance instance, boolean agreedDown) {
    this.watch = watch;
    flag(instance.isDown(), "s_down");
    flag(agreedDown, "o_down");
    flags.add(instance.kind());
    flag(!instance.isConnected(), "disconnected");
  }

  static Map<String, String> ofMaster(Watch watch, FailoverStatus failover) {
    Server master = watch.master();
    MasterSettings settings = watch.settings();
    InstanceFields out = new InstanceFields(watch, master, watch.isAgreedDown());
    out.flag(failover.state() != null, "failover_in_progress");
    out.flag(failover.state() != null && failover.forced(), "force_failover");
    out.server(master, failover.state());
    out.put("config-epoch", watch.configEpoch());
    out.put("num-slaves", watch.replicas().size());
    out.put("num-other-sentinels", watch.peers().size());
    out.put("quorum", settings.quorum);
    out.put("failover-timeout", settings.failoverTimeoutMillis);
    out.put("parallel-syncs", settings.parallelSyncs);
    if (!settings.notificationScript.isEmpty()) {
      out.put("notification-script", settings.notificationScript);
    }
    if (!settings.clientReconfigScript.isEmpty()) {
      out.put("client-reconfig-script", settings.clientReconfigScript);
    }
    out.put("down-on-refused", settings.downOnRefused ? "yes" : "no");
    out.put("fence-when-isolated", settings.fenceWhenIsolated ? "yes" : "no");
    out.put("min-replicas-to-promote", settings.minReplicasToPromote);
    return out.fields;
  }

  static Map<String, String> ofReplica(Watch watch, Server replica, FailoverStatus failover) {
    InstanceFields out = new InstanceFields(watch, replica, false);
    String progress = failover.replicaFlags().get(replica.announced());
    if (progress != null) {
      out.flags.add(progress);
    }
    out.server(replica, null);
    ServerInfo info = replica.info();
    Address upstream = info == null ? null : info.upstream();
    out.put("master-link-down-time", info == null ? 0 : info.linkDownSeconds() * 1000);
    out.put("master-link-status", info != null && upstream != null && info.linkUp() ? "ok" : "err");
    out.put("master-host", upstream == null ? "?" : upstream.host());
    out.put("master-port", upstream == null ? 0 : upstream.port());
    out.put("slave-priority", info == null ? InfoParser.DEFAULT_PRIORITY : info.priority());
    out.put("slave-repl-offset", info == null || upstream == null ? 0 : info.history().offset());
    out.put("replica-announced", isAnnounced(replica) ? 1 : 0);
    return out.fields;
  }

  static boolean isAnnounced(Server replica) {
    ServerInfo info = replica.info();
    return info == null || info.announced();
  }

  static Map<String, String> ofPeer(Watch watch, Peer peer) {
    InstanceFields out = new InstanceFields(watch, peer, false);
    out.flag(peer.saysDown(), "master_down");
    out.common(peer, peer.id(), peer.linkUsers(), null);
    out.put("last-hello-message", peer.helloAgeMillis());
    out.put("voted-leader", peer.votedLeader());
    out.put("voted-leader-epoch", peer.votedEpoch());
    return out.fields;
  }

  private void server(Server server, @Nullable String failoverState) {
    flag(server.kinship().isStranger(), "stranger");
    flag(server.scriptKillSent(), "script_kill_sent");
    flag(
        server.isMaster() && watch.settings().rebootDownAfterMillis > 0 && server.isRebooting(),
        "master_reboot");
    ServerInfo info = server.info();
    common(server, info == null ? "" : info.runId(), 1, failoverState);
    put("info-refresh", server.infoAgeMillis());
    put("role-reported", server.reportedRole());
    put("role-reported-time", server.reportedRoleAgeMillis());
  }

  private void common(
      Instance instance, String runId, int linkUsers, @Nullable String failoverState) {
    CommandLink link = instance.link();
    Address address = instance.announced();
    put("name", instance.name());
    put("ip", address.host());
    put("port", address.port());
    put("runid", runId);
    put("flags", String.join(",", flags));
    put("link-pending-commands", link.pendingCommands());
    put("link-refcount", linkUsers);
    if (failoverState != null) {
      put("failover-state", failoverState);
    }
    put("last-ping-sent", link.silenceMillis());
    put("last-ok-ping-reply", link.lastValidReplyAgeMillis());
    put("last-ping-reply", link.lastReplyAgeMillis());
    if (instance.isDown()) {
      put("s-down-time", instance.downMillis());
    }
    if (flags.contains("o_down")) {
      put("o-down-time", watch.agreedDownMillis());
    }
    put("down-after-milliseconds", watch.settings().downAfterMillis);
  }

  private void flag(boolean holds, String name) {
    if (holds) {
      flags.add(name);
    }
  }

  private void put(String name, Object value) {
    fields.put(name, value.toString());
  }
}
