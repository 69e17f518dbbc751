package dev.picket.store.collection;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.text.Text;
import dev.picket.store.config.Setting;
import dev.picket.store.config.Settings;
import java.util.List;

/** The settings behind {@link CompactLimits}. */
public final class CompactSettings {
  private final Setting<Long> hashEntries;
  private final Setting<Long> hashBytes;
  private final Setting<Long> intsetEntries;
  private final Setting<Long> zsetEntries;
  private final Setting<Long> zsetBytes;
  private CompactLimits limits = CompactLimits.DEFAULT;

  public CompactSettings(Settings settings) {
    hashEntries =
        count(settings, "hash-max-listpack-entries", limits.hashEntries())
            .alias("hash-max-ziplist-entries");
    hashBytes =
        settings
            .bytes("hash-max-listpack-value", limits.hashBytes())
            .alias("hash-max-ziplist-value");
    intsetEntries = count(settings, "set-max-intset-entries", limits.intsetEntries());
    zsetEntries =
        count(settings, "zset-max-listpack-entries", limits.zsetEntries())
            .alias("zset-max-ziplist-entries");
    zsetBytes =
        settings
            .bytes("zset-max-listpack-value", limits.zsetBytes())
            .alias("zset-max-ziplist-value");
  }

  private static Setting<Long> count(Settings settings, String name, long initial) {
    return settings.custom(name, initial, CompactSettings::parseCount, String::valueOf);
  }

  private static long parseCount(List<String> words, ConfigLine line) throws ConfigException {
    if (words.size() != 1) {
      throw line.error("wrong number of arguments");
    }
    long count =
        Text.parseLong(words.get(0))
            .orElseThrow(() -> line.error("argument couldn't be parsed into an integer"));
    if (count < 0) {
      throw line.error("argument must be between 0 and " + Long.MAX_VALUE + " inclusive");
    }
    return count;
  }

  /** The limits in force. Call it on the loop. It allocates only after a change. */
  public CompactLimits limits() {
    if (limits.hashEntries() != hashEntries.get()
        || limits.hashBytes() != hashBytes.get()
        || limits.intsetEntries() != intsetEntries.get()
        || limits.zsetEntries() != zsetEntries.get()
        || limits.zsetBytes() != zsetBytes.get()) {
      limits =
          new CompactLimits(
              hashEntries.get(),
              hashBytes.get(),
              intsetEntries.get(),
              zsetEntries.get(),
              zsetBytes.get());
    }
    return limits;
  }
}
