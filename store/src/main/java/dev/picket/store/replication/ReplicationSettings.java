package dev.picket.store.replication;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Directives;
import dev.picket.resp.link.Address;
import dev.picket.resp.server.ServerOptions;
import dev.picket.resp.text.Text;
import dev.picket.store.config.Setting;
import dev.picket.store.config.Settings;
import java.util.List;
import java.util.Optional;

/** The settings of replication, on both its sides. */
public final class ReplicationSettings {
  static final int MAX_PORT = 65_535;
  private static final int MAX = Integer.MAX_VALUE;
  private static final long MIN_BACKLOG_BYTES = 16 * 1024;

  final Setting<Optional<Address>> master;
  final Setting<String> masterUser;
  final Setting<String> masterPassword;
  final Setting<String> announceIp;
  final Setting<Boolean> announced;
  final Setting<Integer> priority;
  final Setting<Boolean> readOnly;
  final Setting<Boolean> serveStaleData;
  final Setting<Integer> timeoutSeconds;
  final Setting<Integer> pingSeconds;
  final Setting<Integer> backlogTtlSeconds;
  final Setting<Boolean> diskless;
  final Setting<Integer> syncDelaySeconds;
  final Setting<Integer> syncMaxReplicas;
  final Setting<Integer> minToWrite;
  final Setting<Integer> maxLagSeconds;
  final Setting<Integer> minToAck;

  /** The most of the stream that is kept, for the backlog and for slow replicas alike. */
  final long maxStreamBytes = Runtime.getRuntime().maxMemory() / 4;

  private final Setting<Integer> announcePort;
  private final Setting<Long> backlogBytes;
  private final ServerOptions server;

  public ReplicationSettings(Settings all, ServerOptions server) {
    this.server = server;
    master =
        all.custom(
                "replicaof",
                Optional.empty(),
                ReplicationSettings::parseMaster,
                ReplicationSettings::formatMaster)
            .alias("slaveof")
            .immutable();
    masterUser = all.text("masteruser", "");
    masterPassword = all.text("masterauth", "").secret();
    announceIp = all.text("replica-announce-ip", "").alias("slave-announce-ip");
    announcePort =
        all.integer("replica-announce-port", 0, 0, MAX_PORT).alias("slave-announce-port");
    announced = all.yesNo("replica-announced", true);
    priority = all.integer("replica-priority", 100, 0, MAX).alias("slave-priority");
    readOnly = all.yesNo("replica-read-only", true).alias("slave-read-only");
    serveStaleData = all.yesNo("replica-serve-stale-data", true).alias("slave-serve-stale-data");
    timeoutSeconds = all.integer("repl-timeout", 60, 1, MAX);
    pingSeconds =
        all.integer("repl-ping-replica-period", 10, 1, MAX).alias("repl-ping-slave-period");
    backlogBytes = all.bytes("repl-backlog-size", 1 << 20);
    backlogTtlSeconds = all.integer("repl-backlog-ttl", 3600, 0, MAX);
    diskless = all.yesNo("repl-diskless-sync", true);
    syncDelaySeconds = all.integer("repl-diskless-sync-delay", 5, 0, MAX);
    syncMaxReplicas = all.integer("repl-diskless-sync-max-replicas", 0, 0, MAX);
    minToWrite = all.integer("min-replicas-to-write", 0, 0, MAX).alias("min-slaves-to-write");
    maxLagSeconds = all.integer("min-replicas-max-lag", 10, 0, MAX).alias("min-slaves-max-lag");
    minToAck = all.integer("min-replicas-to-ack", 0, 0, MAX);
  }

  private static Optional<Address> parseMaster(List<String> words, ConfigLine line)
      throws ConfigException {
    if (words.size() != 2) {
      throw line.error("wrong number of arguments");
    }
    return isNoOne(words.get(0), words.get(1))
        ? Optional.empty()
        : Optional.of(
            new Address(words.get(0), Directives.integer(words.get(1), 0, MAX_PORT, line)));
  }

  private static String formatMaster(Optional<Address> master) {
    return master.map(address -> address.host() + " " + address.port()).orElse("");
  }

  static boolean isNoOne(String host, String port) {
    return Text.lower(host).equals("no") && Text.lower(port).equals("one");
  }

  /** The port at which the master should say that this replica listens. */
  int portToAnnounce() {
    if (announcePort.get() != 0) {
      return announcePort.get();
    }
    return server.tls().replication() && server.tlsPort() != 0 ? server.tlsPort() : server.port();
  }

  long backlogBytes() {
    return Math.max(MIN_BACKLOG_BYTES, Math.min(backlogBytes.get(), maxStreamBytes));
  }

  long timeoutMillis() {
    return timeoutSeconds.get() * 1000L;
  }

  boolean needsGoodReplicas() {
    return minToWrite.get() > 0 && maxLagSeconds.get() > 0;
  }
}
