package dev.picket.store.persistence;

import dev.picket.store.aof.AofFolder;
import dev.picket.store.config.Setting;
import dev.picket.store.config.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The settings of the RDB file and the AOF. */
public final class PersistenceSettings {
  /** When appended commands are forced to the disk. */
  enum Fsync {
    EVERYSEC,
    ALWAYS,
    NO
  }

  final Setting<List<SaveRule>> saveRules;
  final Setting<String> rdbName;
  final Setting<Boolean> compression;
  final Setting<Boolean> checksum;
  final Setting<Boolean> stopWritesOnSaveError;
  final Setting<Boolean> deleteSyncFiles;
  final Setting<Integer> keyLoadDelayMicros;
  final Setting<Boolean> appendOnly;
  final Setting<String> aofName;
  final Setting<String> aofFolderName;
  final Setting<Fsync> fsync;
  final Setting<Boolean> noFsyncDuringSnapshots;
  final Setting<Integer> rewriteGrowthPercent;
  final Setting<Long> rewriteMinBytes;
  final Setting<Boolean> loadTruncated;
  final Setting<Boolean> rdbPreamble;

  public PersistenceSettings(Settings all) {
    saveRules =
        all.custom("save", SaveRule.DEFAULTS, SaveRule::parse, SaveRule::format)
            .repeatable(SaveRule::merge);
    rdbName = name(all, "dbfilename", "dump.rdb", "filename").protect();
    compression = all.yesNo("rdbcompression", true);
    checksum = all.yesNo("rdbchecksum", true).immutable();
    stopWritesOnSaveError = all.yesNo("stop-writes-on-bgsave-error", true);
    deleteSyncFiles = all.yesNo("rdb-del-sync-files", false);
    keyLoadDelayMicros = all.integer("key-load-delay", 0, Integer.MIN_VALUE, Integer.MAX_VALUE);
    appendOnly = all.yesNo("appendonly", false);
    aofName = name(all, "appendfilename", "appendonly.aof", "filename").immutable();
    aofFolderName = name(all, "appenddirname", "appendonlydir", "dirname").immutable();
    fsync = all.choice("appendfsync", Fsync.EVERYSEC);
    noFsyncDuringSnapshots = all.yesNo("no-appendfsync-on-rewrite", false);
    rewriteGrowthPercent = all.integer("auto-aof-rewrite-percentage", 100, 0, Integer.MAX_VALUE);
    rewriteMinBytes = all.bytes("auto-aof-rewrite-min-size", 64L << 20);
    loadTruncated = all.yesNo("aof-load-truncated", true);
    rdbPreamble = all.yesNo("aof-use-rdb-preamble", true);
  }

  private static Setting<String> name(Settings all, String setting, String initial, String kind) {
    return all.custom(
        setting,
        initial,
        (words, line) -> {
          if (words.size() != 1) {
            throw line.error("wrong number of arguments");
          }
          if (words.get(0).isEmpty()) {
            throw line.error(setting + " can't be empty");
          }
          if (!AofFolder.isFileName(words.get(0))) {
            throw line.error(setting + " can't be a path, just a " + kind);
          }
          return words.get(0);
        },
        text -> text);
  }

  /** The size of the files that a start in this folder would load. */
  public long bytesToLoad(Path dir) throws IOException {
    Path folder = dir.resolve(aofFolderName.get());
    if (!appendOnly.get() || !Files.isDirectory(folder)) {
      return dir.resolve(rdbName.get()).toFile().length();
    }
    try (Stream<Path> files = Files.list(folder)) {
      return files.mapToLong(file -> file.toFile().length()).sum();
    }
  }
}
