package dev.picket.resp.server;

import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The counters behind INFO's Clients and Stats sections. */
final class Stats {
  /** A late tick is soon followed by the next, and a rate between the two would be chance. */
  private static final long SHORTEST_SAMPLE_MILLIS = 500;

  long connections;
  long rejectedConnections;
  long evictedClients;
  long commands;
  long errorReplies;
  long reads;
  long writes;
  long inputBytes;
  long outputBytes;

  private record Sample(long atMillis, long commands, long inputBytes, long outputBytes) {}

  private Sample older = new Sample(0, 0, 0, 0);
  private Sample newer = older;

  void sample(long nowMillis) {
    if (nowMillis - newer.atMillis >= SHORTEST_SAMPLE_MILLIS) {
      older = newer;
      newer = new Sample(nowMillis, commands, inputBytes, outputBytes);
    }
  }

  Map<String, String> fields(Clients clients, PubSub pubSub) {
    List<Client> all = clients.all();
    List<Connection> open = all.stream().map(Client::connection).toList();
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("connected_clients", all.stream().filter(c -> c.downstream == null).count());
    fields.put("maxclients", clients.maxClients());
    fields.put(
        "client_recent_max_input_buffer",
        open.stream().mapToLong(Connection::inputBytes).max().orElse(0));
    fields.put(
        "client_recent_max_output_buffer",
        open.stream().mapToLong(Connection::outputBytes).max().orElse(0));
    fields.put("blocked_clients", open.stream().filter(Connection::isBlocked).count());
    fields.put("tracking_clients", all.stream().filter(c -> c.tracking() != null).count());
    fields.put("total_connections_received", connections);
    fields.put("total_commands_processed", commands);
    fields.put("instantaneous_ops_per_sec", commandsPerSecond());
    fields.put("total_net_input_bytes", inputBytes);
    fields.put("total_net_output_bytes", outputBytes);
    fields.put("instantaneous_input_kbps", kbps(newer.inputBytes - older.inputBytes));
    fields.put("instantaneous_output_kbps", kbps(newer.outputBytes - older.outputBytes));
    fields.put("rejected_connections", rejectedConnections);
    fields.put("evicted_clients", evictedClients);
    fields.put("pubsub_channels", pubSub.channels().count());
    fields.put("pubsub_patterns", pubSub.patterns().count());
    fields.put("pubsubshard_channels", pubSub.shardChannels().count());
    fields.put("total_error_replies", errorReplies);
    fields.put("total_reads_processed", reads);
    fields.put("total_writes_processed", writes);
    Map<String, String> texts = new LinkedHashMap<>();
    fields.forEach((name, value) -> texts.put(name, value.toString()));
    return texts;
  }

  long commandsPerSecond() {
    return perSecond(newer.commands - older.commands);
  }

  private long perSecond(long change) {
    return change * 1000 / Math.max(1, newer.atMillis - older.atMillis);
  }

  private String kbps(long bytes) {
    return BigDecimal.valueOf(perSecond(bytes) * 100 / 1024, 2).toPlainString();
  }
}
