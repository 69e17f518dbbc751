package dev.picket.sentinel.command;

import dev.picket.monitor.Monitor;
import dev.picket.monitor.Watch;
import dev.picket.resp.commands.InfoFields;
import dev.picket.resp.link.Address;
import dev.picket.resp.server.Call;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.Version;
import dev.picket.sentinel.hook.ScriptQueue;
import dev.picket.sentinel.process.ThisProcess;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Function;

/** The {@code INFO} command. Exporters parse it strictly, so it has every field that stock has. */
final class Info {
  private static final List<String> EVERYTHING = List.of("default", "all", "everything");

  private final Services services;
  private final long startedAt;
  private final Map<String, Function<Call, Map<String, ?>>> sections = new LinkedHashMap<>();

  Info(Services services) {
    this.services = services;
    this.startedAt = services.context().now();
    sections.put("Server", call -> server());
    sections.put("Clients", call -> InfoFields.clients(call.server()));
    sections.put("Stats", call -> InfoFields.stats(call.server()));
    sections.put("CPU", call -> InfoFields.cpu());
    sections.put("Sentinel", call -> sentinel());
    sections.put("Raft", call -> services.raft().info());
    sections.put("Faults", call -> faults());
  }

  void answer(Call call) {
    List<String> asked = call.texts(1).stream().map(Text::lower).toList();
    boolean all = asked.isEmpty() || !Collections.disjoint(asked, EVERYTHING);
    StringJoiner text = new StringJoiner("\r\n");
    sections.forEach(
        (title, fields) -> {
          if (all || asked.contains(Text.lower(title))) {
            text.add(InfoFields.section(title, fields.apply(call)));
          }
        });
    call.reply().bulk(text.toString());
  }

  private Map<String, ?> server() {
    int port = services.settings().port();
    ThisProcess process = services.process();
    return InfoFields.server(
        new InfoFields.Instance(
            Version.REDIS,
            "sentinel",
            process.runId(),
            process.supervision(),
            process.configFile().toString()),
        port == 0 ? services.settings().peerPort() : port,
        (services.context().now() - startedAt) / 1000);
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

  private Map<String, ?> faults() {
    Map<String, String> reasons = services.monitor().faults().current();
    Map<String, Object> fields = new LinkedHashMap<>();
    fields.put("faults", reasons.size());
    reasons.forEach((kind, reason) -> fields.put("fault_" + kind.replace('-', '_'), reason));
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
