package dev.picket.store.admin;

import dev.picket.resp.acl.Category;
import dev.picket.resp.commands.InfoFields;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.Server;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Engine;
import dev.picket.store.keyspace.Database;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/** INFO. What another part adds to a section replaces the field of the same name here. */
public final class InfoCommand {
  private static final List<String> SECTIONS =
      List.of(
          "Server",
          "Clients",
          "Memory",
          "Persistence",
          "Stats",
          "Replication",
          "CPU",
          "Modules",
          "Commandstats",
          "Errorstats",
          "Cluster",
          "Keyspace");

  private final Engine engine;
  private final Server server;
  private final InfoFields.Instance instance;
  private final int port;
  private final long startedAtMillis;

  public InfoCommand(Engine engine, InfoFields.Instance instance, int port) {
    this.engine = engine;
    this.server = engine.server();
    this.instance = instance;
    this.port = port;
    this.startedAtMillis = server.loop().nowMillis();
  }

  public Command command() {
    return Command.of("info", -1, this::answer)
        .flags(Flag.LOADING, Flag.STALE)
        .in(Category.DANGEROUS)
        .withTips("nondeterministic_output", "request_policy:all_shards", "response_policy:special")
        .help("[<section> ...]", "Report on the server.");
  }

  private void answer(Call call) {
    List<String> asked = call.texts(1).stream().map(Text::lower).toList();
    boolean all = asked.contains("all") || asked.contains("everything");
    boolean usual = asked.isEmpty() || asked.contains("default");
    StringJoiner text = new StringJoiner("\r\n");
    for (String title : SECTIONS) {
      if (all || (usual && !title.equals("Commandstats")) || asked.contains(Text.lower(title))) {
        Map<String, Object> fields = new LinkedHashMap<>(ownFields(title));
        fields.putAll(engine.info().fields(title));
        text.add(InfoFields.section(title, fields));
      }
    }
    call.reply().verbatim(text.toString());
  }

  private Map<String, ?> ownFields(String section) {
    return switch (section) {
      case "Server" ->
          InfoFields.server(instance, port, (server.loop().nowMillis() - startedAtMillis) / 1000);
      case "Clients" -> InfoFields.clients(server);
      case "Stats" -> stats();
      case "CPU" -> InfoFields.cpu();
      case "Cluster" -> Map.of("cluster_enabled", 0);
      case "Keyspace" -> keyspace();
      default -> Map.of();
    };
  }

  private Map<String, ?> stats() {
    Map<String, Object> fields = new LinkedHashMap<>(InfoFields.stats(server));
    fields.put("expired_keys", engine.keyspace().expiredKeys());
    fields.put("keyspace_hits", engine.keyspace().hits());
    fields.put("keyspace_misses", engine.keyspace().misses());
    return fields;
  }

  private Map<String, ?> keyspace() {
    Map<String, String> fields = new LinkedHashMap<>();
    for (Database db : engine.keyspace().databases()) {
      if (db.size() > 0) {
        fields.put(
            "db" + db.index(),
            "keys="
                + db.size()
                + ",expires="
                + db.expiringKeys()
                + ",avg_ttl="
                + db.averageTtlMillis());
      }
    }
    return fields;
  }
}
