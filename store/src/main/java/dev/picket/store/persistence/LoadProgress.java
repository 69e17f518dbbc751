package dev.picket.store.persistence;

import dev.picket.store.rdb.RdbReader;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/** How far one load has come. Its thread reports here, and is slowed by {@code key-load-delay}. */
final class LoadProgress implements RdbReader.Progress {
  private final long startWallMillis = System.currentTimeMillis();
  private final long startNanos = System.nanoTime();
  private volatile int delayMicros;
  private volatile long loadedBytes;
  private volatile long totalBytes;
  private long keys;

  /** A negative delay means one microsecond for every so many keys. */
  void setDelayMicros(int micros) {
    delayMicros = micros;
  }

  @Override
  public void keyLoaded(long offset, long size) {
    loadedBytes = offset;
    totalBytes = Math.max(size, 0);
    int micros = delayMicros;
    if (micros < 0) {
      micros = ++keys % micros == 0 ? 1 : 0;
    }
    if (micros > 0) {
      LockSupport.parkNanos(1000L * micros);
    }
  }

  void describe(Map<String, Object> info) {
    long loaded = loadedBytes;
    long total = totalBytes;
    double share = total == 0 ? 0 : Math.min(1, (double) loaded / total);
    double seconds = (System.nanoTime() - startNanos) / 1e9;
    info.put("loading_start_time", startWallMillis / 1000);
    info.put("loading_total_bytes", total);
    info.put("loading_loaded_bytes", loaded);
    info.put("loading_loaded_perc", String.format(Locale.ROOT, "%.2f", 100 * share));
    info.put("loading_eta_seconds", share == 0 ? 1 : (long) (seconds / share - seconds));
  }
}
