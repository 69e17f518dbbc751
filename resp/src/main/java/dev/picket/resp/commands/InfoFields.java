package dev.picket.resp.commands;

import dev.picket.resp.process.CpuTimes;
import dev.picket.resp.process.Executable;
import dev.picket.resp.process.Supervision;
import dev.picket.resp.server.Server;
import dev.picket.resp.text.Text;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** The sections of INFO that every server has. Exporters expect each field that Redis gives. */
public final class InfoFields {
  private static final int LRU_CLOCK_MASK = (1 << 24) - 1;
  private static final String CLIENT_FIELDS =
      """
      connected_clients cluster_connections maxclients client_recent_max_input_buffer
      client_recent_max_output_buffer blocked_clients tracking_clients clients_in_timeout_table""";
  private static final String STATS_FIELDS =
      """
      total_connections_received total_commands_processed instantaneous_ops_per_sec
      total_net_input_bytes total_net_output_bytes total_net_repl_input_bytes
      total_net_repl_output_bytes instantaneous_input_kbps instantaneous_output_kbps
      instantaneous_input_repl_kbps instantaneous_output_repl_kbps rejected_connections sync_full
      sync_partial_ok sync_partial_err expired_keys expired_stale_perc
      expired_time_cap_reached_count expire_cycle_cpu_milliseconds evicted_keys evicted_clients
      total_eviction_exceeded_time current_eviction_exceeded_time keyspace_hits keyspace_misses
      pubsub_channels pubsub_patterns pubsubshard_channels latest_fork_usec total_forks
      migrate_cached_sockets slave_expires_tracked_keys active_defrag_hits active_defrag_misses
      active_defrag_key_hits active_defrag_key_misses total_active_defrag_time
      current_active_defrag_time tracking_total_keys tracking_total_items tracking_total_prefixes
      unexpected_error_replies total_error_replies dump_payload_sanitizations
      total_reads_processed total_writes_processed io_threaded_reads_processed
      io_threaded_writes_processed reply_buffer_shrinks reply_buffer_expands""";

  /** What the Server section says that never changes. The run id differs at every start. */
  public record Instance(
      String redisVersion, String mode, String runId, Supervision supervision, String configFile) {}

  private InfoFields() {}

  public static String section(String title, Map<String, ?> fields) {
    StringBuilder out = new StringBuilder("# ").append(title).append("\r\n");
    fields.forEach(
        (name, value) ->
            out.append(name).append(':').append(Text.printable(value.toString())).append("\r\n"));
    return out.toString();
  }

  public static Map<String, ?> clients(Server server) {
    return counters(server, CLIENT_FIELDS);
  }

  public static Map<String, ?> stats(Server server) {
    return counters(server, STATS_FIELDS);
  }

  public static Map<String, ?> server(Instance instance, int port, long uptimeSeconds) {
    long wallMillis = System.currentTimeMillis();
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("redis_version", instance.redisVersion);
    fields.put("redis_git_sha1", "00000000");
    fields.put("redis_git_dirty", 0);
    fields.put("redis_build_id", 0);
    fields.put("redis_mode", instance.mode);
    fields.put(
        "os", property("os.name") + " " + property("os.version") + " " + property("os.arch"));
    fields.put("arch_bits", System.getProperty("sun.arch.data.model", "64"));
    fields.put("monotonic_clock", "System.nanoTime");
    fields.put("multiplexing_api", "nio");
    fields.put("atomicvar_api", "jvm");
    fields.put("gcc_version", "0.0.0");
    fields.put("process_id", ProcessHandle.current().pid());
    fields.put("process_supervised", instance.supervision.label());
    fields.put("run_id", instance.runId);
    fields.put("tcp_port", port);
    fields.put("server_time_usec", wallMillis * 1000);
    fields.put("uptime_in_seconds", uptimeSeconds);
    fields.put("uptime_in_days", TimeUnit.SECONDS.toDays(uptimeSeconds));
    fields.put("hz", 10);
    fields.put("configured_hz", 10);
    fields.put("lru_clock", (wallMillis / 1000) & LRU_CLOCK_MASK);
    fields.put("executable", Executable.path());
    fields.put("config_file", instance.configFile);
    fields.put("io_threads_active", 0);
    fields.put("picket_version", Executable.VERSION);
    return fields;
  }

  private static String property(String name) {
    return System.getProperty(name, "unknown");
  }

  /** The fields that the server does not count are zero. */
  private static Map<String, ?> counters(Server server, String names) {
    Map<String, String> counted = server.info();
    Map<String, String> fields = new LinkedHashMap<>();
    for (String name : names.split("\\s", -1)) {
      boolean decimal = name.endsWith("_kbps") || name.endsWith("_perc");
      fields.put(name, counted.getOrDefault(name, decimal ? "0.00" : "0"));
    }
    return fields;
  }

  public static Map<String, ?> cpu() {
    CpuTimes process = CpuTimes.ofProcess();
    CpuTimes loop = CpuTimes.ofThisThread();
    Map<String, String> fields = new LinkedHashMap<>();
    fields.put("used_cpu_sys", seconds(process.system()));
    fields.put("used_cpu_user", seconds(process.user()));
    fields.put("used_cpu_sys_children", seconds(process.childrenSystem()));
    fields.put("used_cpu_user_children", seconds(process.childrenUser()));
    fields.put("used_cpu_sys_main_thread", seconds(loop.system()));
    fields.put("used_cpu_user_main_thread", seconds(loop.user()));
    return fields;
  }

  private static String seconds(long micros) {
    return BigDecimal.valueOf(micros, 6).toPlainString();
  }
}
