package dev.picket.store.hll;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.MAY_REPLICATE;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.config.Setting;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import java.util.stream.Stream;

/** The commands that estimate how many different elements there have been. */
public final class HyperLogLogCommands {
  private HyperLogLogCommands() {}

  public static void addTo(CommandTable table, Setting<Long> maxSparseBytes) {
    Stream.of(
            Action.command("pfadd", -2, request -> add(request, maxSparseBytes.get()))
                .flags(WRITE, DENYOOM, FAST)
                .key(KeyUse.INSERT)
                .help("<key> [<element> ...]", "Show elements to a HyperLogLog."),
            Action.command("pfcount", -2, HyperLogLogCommands::count)
                .flags(READONLY, MAY_REPLICATE)
                .keys(KeySpec.range(1, -1, 1, KeyUse.READ_AND_CACHE))
                .help("<key> ...", "Estimate how many different elements these have seen in all."),
            Action.command("pfmerge", -2, request -> merge(request, maxSparseBytes.get()))
                .flags(WRITE, DENYOOM)
                .keys(KeySpec.range(1, 1, 1, KeyUse.MERGE), KeySpec.range(2, -1, 1, KeyUse.READ))
                .help("<target> [<key> ...]", "Add to a HyperLogLog what others have seen."))
        .forEach(command -> table.add(command.in(Category.HYPERLOGLOG)));
  }

  private static void add(Request request, long maxSparseBytes) {
    Sketch sketch = new Sketch(request.db(), request.arg(1));
    boolean changed = !sketch.isStored();
    for (int i = 2; i < request.size(); i++) {
      long hash = Registers.hash(request.arg(i));
      changed |= sketch.raise(Registers.indexOf(hash), Registers.rankOf(hash), maxSparseBytes);
    }
    if (changed) {
      sketch.save();
      request.announce(KeyEvent.PFADD, request.arg(1));
    }
    request.reply().integer(changed ? 1 : 0);
  }

  private static void count(Request request) {
    request.reply().integer(request.size() == 2 ? countOne(request) : countUnion(request));
  }

  private static long countOne(Request request) {
    Sketch sketch = new Sketch(request.db(), request.arg(1));
    if (sketch.cachedCount() >= 0) {
      return sketch.cachedCount();
    }
    long count = Registers.estimate(sketch.mergeInto(new byte[Registers.COUNT]));
    // The cache is a part of the string, so on a replica only the master fills it.
    if (request.call() == null || !request.engine().isReplica()) {
      sketch.saveWithCount(count);
      request.propagateAs("PFCOUNT", request.arg(1));
    }
    return count;
  }

  private static long countUnion(Request request) {
    byte[] ranks = new byte[Registers.COUNT];
    for (int i = 1; i < request.size(); i++) {
      new Sketch(request.db(), request.arg(i)).mergeInto(ranks);
    }
    return Registers.estimate(ranks);
  }

  private static void merge(Request request, long maxSparseBytes) {
    request.countReads(true);
    Sketch target = new Sketch(request.db(), request.arg(1));
    byte[] ranks = target.mergeInto(new byte[Registers.COUNT]);
    boolean anyDense = false;
    for (int i = 2; i < request.size(); i++) {
      Sketch source = new Sketch(request.db(), request.arg(i));
      source.mergeInto(ranks);
      anyDense |= source.isDense();
    }
    if (anyDense) {
      target.makeDense();
    }
    for (int index = 0; index < ranks.length; index++) {
      if (ranks[index] > 0) {
        target.raise(index, ranks[index], maxSparseBytes);
      }
    }
    target.save();
    request.announce(KeyEvent.PFADD, request.arg(1));
    request.reply().ok();
  }
}
