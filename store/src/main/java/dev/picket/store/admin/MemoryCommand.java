package dev.picket.store.admin;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.collection.Doubles;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Keyspace;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** MEMORY. */
public final class MemoryCommand {
  private final Keyspace keyspace;
  private final MemoryInfo info;
  private final HeapGuard heap;

  public MemoryCommand(Keyspace keyspace, MemoryInfo info, HeapGuard heap) {
    this.keyspace = keyspace;
    this.info = info;
    this.heap = heap;
  }

  public Command command() {
    return Command.group("memory")
        .help("<subcommand> ...", "Report on the use of memory.")
        .subcommands(
            List.of(
                Action.command("usage", -3, MemoryCommand::usage)
                    .flags(Flag.READONLY)
                    .keys(KeySpec.range(2, 2, 1, KeyUse.INSPECT))
                    .help(
                        "<key> [SAMPLES <count>]",
                        "Get the bytes that a key takes. All of it is counted, whatever SAMPLES is."),
                report("stats", this::stats).help("", "Get figures on the data and the heap."),
                report("doctor", out -> out.verbatim(info.diagnosis()))
                    .help("", "Say whether memory is short, and what to do."),
                report(
                        "malloc-stats",
                        out -> out.verbatim("Stats not supported for the current allocator"))
                    .help("", "Say that there is no allocator to report on."),
                Command.of("purge", 2, this::purge)
                    .withTips("request_policy:all_shards", "response_policy:all_succeeded")
                    .help("", "Collect the heap's garbage in the background.")));
  }

  private static Command report(String name, Consumer<RespWriter> write) {
    return Command.of(name, 2, call -> write.accept(call.reply()))
        .withTips(
            "nondeterministic_output", "request_policy:all_shards", "response_policy:special");
  }

  private static void usage(Request request) {
    for (int at = 3; at < request.size(); at += 2) {
      if (!request.keyword(at).equals("samples")
          || at + 1 == request.size()
          || request.integer(at + 1) < 0) {
        throw CommandException.syntax();
      }
    }
    long bytes = request.db().heapBytes(request.arg(2));
    if (bytes == 0) {
      request.reply().nil();
    } else {
      request.reply().integer(bytes);
    }
  }

  private void purge(Call call) {
    heap.purge();
    call.reply().ok();
  }

  private void stats(RespWriter out) {
    List<Database> used = keyspace.databases().stream().filter(db -> db.size() > 0).toList();
    long total = keyspace.heapBytes();
    long keys = used.stream().mapToLong(Database::size).sum();
    long dataset = total - info.overheadBytes();
    Map<String, Long> counts = new LinkedHashMap<>();
    counts.put("peak.allocated", info.peakBytes());
    counts.put("total.allocated", total);
    counts.put("overhead.total", info.overheadBytes());
    counts.put("keys.count", keys);
    counts.put("keys.bytes-per-key", keys == 0 ? 0 : total / keys);
    counts.put("dataset.bytes", dataset);
    counts.put("heap.used", HeapGuard.usedBytes());
    counts.put("heap.max", Runtime.getRuntime().maxMemory());
    out.map(counts.size() + used.size() + 2);
    counts.forEach((name, count) -> out.bulk(name).integer(count));
    for (Database db : used) {
      out.bulk("db." + db.index())
          .map(1)
          .bulk("overhead.hashtable.main")
          .integer(db.overheadBytes());
    }
    out.bulk("dataset.percentage").decimal(Doubles.format(100.0 * dataset / total));
    out.bulk("peak.percentage").decimal(Doubles.format(100.0 * total / info.peakBytes()));
  }
}
