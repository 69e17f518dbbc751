package dev.picket.sentinel.command;

import dev.picket.monitor.Monitor;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.server.Call;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.Version;
import dev.picket.sentinel.hook.ScriptQueue;
import dev.picket.sentinel.process.CpuTimes;
import dev.picket.sentinel.process.Executable;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** The {@code INFO} command. Exporters parse it strictly, so it has every field that stock has. */
final class Info {
  private static final List<String> EVERYTHING = List.of("default", "all", "everything");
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

  private final Services services;
  private final long startedAt;
  private final Map<String, Function<Call, Map<String, ?>>> sections = new LinkedHashMap<>();

  Info(Services services) {
    this.services = services;
    this.startedAt = services.context().now();
    sections.put("Server", call -> server());
    sections.put("Clients", call -> counters(call, CLIENT_FIELDS));
    sections.put("Stats", call -> counters(call, STATS_FIELDS));
    sections.put("CPU", call -> cpu());
    sections.put("Sentinel", call -> sentinel());
    sections.put("Raft", call -> services.raft().info());
  }

  void answer(Call call) {
    List<String> asked = call.texts(1).stream().map(Text::lower).toList();
    boolean all = asked.isEmpty() || !Collections.disjoint(asked, EVERYTHING);
    StringJoiner text = new StringJoiner("\r\n");
    sections.forEach(
        (title, fields) -> {
          if (all || asked.contains(Text.lower(title))) {
            text.add(section(title, fields.apply(call)));
          }
        });
    call.reply().bulk(text.toString());
  }

  private static String section(String title, Map<String, ?> fields) {
    StringBuilder out = new StringBuilder("# ").append(title).append("\r\n");
    fields.forEach(
        (name, value) ->
            out.append(name).append(':').append(Text.printable(value.toString())).append("\r\n"));
    return out.toString();
  }

  private Map<String, ?> server() {
    long uptimeSeconds = (services.context().now() - startedAt) / 1000;
    long wallMillis = System.currentTimeMillis();
    int port = services.settings().port();
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("redis_version", Version.REDIS);
    fields.put("redis_git_sha1", "00000000");
    fields.put("redis_git_dirty", 0);
    fields.put("redis_build_id", 0);
    fields.put("redis_mode", "sentinel");
    fields.put(
        "os", property("os.name") + " " + property("os.version") + " " + property("os.arch"));
    fields.put("arch_bits", System.getProperty("sun.arch.data.model", "64"));
    fields.put("monotonic_clock", "System.nanoTime");
    fields.put("multiplexing_api", "nio");
    fields.put("atomicvar_api", "jvm");
    fields.put("gcc_version", "0.0.0");
    fields.put("process_id", ProcessHandle.current().pid());
    fields.put("process_supervised", services.process().supervision().label());
    fields.put("run_id", services.process().runId());
    fields.put("tcp_port", port == 0 ? services.settings().peerPort() : port);
    fields.put("server_time_usec", wallMillis * 1000);
    fields.put("uptime_in_seconds", uptimeSeconds);
    fields.put("uptime_in_days", TimeUnit.SECONDS.toDays(uptimeSeconds));
    fields.put("hz", 10);
    fields.put("configured_hz", 10);
    fields.put("lru_clock", (wallMillis / 1000) & LRU_CLOCK_MASK);
    fields.put("executable", Executable.path());
    fields.put("config_file", services.process().configFile());
    fields.put("io_threads_active", 0);
    fields.put("picket_version", Version.PICKET);
    return fields;
  }

  private static String property(String name) {
    return System.getProperty(name, "unknown");
  }

  /** The fields that nothing counts are about data, of which a sentinel has none. */
  private static Map<String, ?> counters(Call call, String names) {
    Map<String, String> counted = call.server().info();
    Map<String, String> fields = new LinkedHashMap<>();
    for (String name : names.split("\\s", -1)) {
      boolean decimal = name.endsWith("_kbps") || name.endsWith("_perc");
      fields.put(name, counted.getOrDefault(name, decimal ? "0.00" : "0"));
    }
    return fields;
  }

  private static Map<String, ?> cpu() {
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

  private Map<String, ?> sentinel() {
    Monitor monitor = services.monitor();
    long tiltMillis = monitor.tiltMillis();
    List<ScriptQueue.Pending> scripts = services.scripts().pending();
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("sentinel_masters", monitor.watches().size());
    fields.put("sentinel_tilt", tiltMillis < 0 ? 0 : 1);
    fields.put("sentinel_tilt_since_seconds", tiltMillis < 0 ? -1 : tiltMillis / 1000);
    fields.put("sentinel_total_tilt", monitor.tiltCount());
    fields.put(
        "sentinel_running_scripts", scripts.stream().filter(ScriptQueue.Pending::running).count());
    fields.put("sentinel_scripts_queue_length", scripts.size());
    fields.put("sentinel_simulate_failure_flags", FailoverCommands.flags(services));
    int index = 0;
    for (Watch watch : monitor.watches()) {
      fields.put("master" + index++, summary(watch));
    }
    return fields;
  }

  private static String summary(Watch watch) {
    Address address = watch.master().announced();
    String status = watch.isAgreedDown() ? "odown" : watch.master().isDown() ? "sdown" : "ok";
    return String.join(
        ",",
        "name=" + watch.name(),
        "status=" + status,
        "address=" + address.host() + ":" + address.port(),
        "slaves=" + watch.replicas().size(),
        "sentinels=" + (watch.peers().size() + 1));
  }
}
