package dev.picket.resp.process;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** The processor time used so far, in microseconds. */
public record CpuTimes(long user, long system, long childrenUser, long childrenSystem) {
  private static final long MICROS_PER_TICK = 10_000;

  /** Of the fields after the command's name in a {@code stat} file, the first about time. */
  private static final int USER_FIELD = 11;

  public static CpuTimes ofProcess() {
    return read("/proc/self/stat");
  }

  public static CpuTimes ofThisThread() {
    return read("/proc/thread-self/stat");
  }

  /** The kernel makes these files up from memory, so reading one waits for no disk. */
  private static CpuTimes read(String file) {
    try {
      String stat = Files.readString(Path.of(file));
      String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
      return new CpuTimes(
          micros(fields, 0), micros(fields, 1), micros(fields, 2), micros(fields, 3));
    } catch (IOException notLinux) {
      Duration total = ProcessHandle.current().info().totalCpuDuration().orElse(Duration.ZERO);
      return new CpuTimes(total.toNanos() / 1000, 0, 0, 0);
    }
  }

  private static long micros(String[] fields, int index) {
    return Long.parseLong(fields[USER_FIELD + index]) * MICROS_PER_TICK;
  }
}
