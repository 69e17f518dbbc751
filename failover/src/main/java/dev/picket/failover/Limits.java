package dev.picket.failover;

import dev.picket.monitor.Server;
import dev.picket.monitor.Watch;

/** How long each wait of a failover may last, in milliseconds. Most follow down-after. */
final class Limits {
  private Limits() {}

  /** For a server that is believed well to answer one round of commands. */
  static long step(Watch watch) {
    return clamp(downAfter(watch), 500, 2_000);
  }

  /** For a server that is believed down to prove otherwise. */
  static long probe(Watch watch, Server server) {
    return clamp(downAfter(watch) / 20, 20, 100)
        + clamp(4 * server.link().roundTripMillis(), 0, 400);
  }

  /** For a server to answer on a new connection. */
  static long opening(Watch watch, Server server) {
    return server.isResponsive() ? step(watch) : probe(watch, server);
  }

  /** For the master to answer an operator's failover before it is left out, and writes with it. */
  static long masterReach(Watch watch) {
    Server master = watch.master();
    long left = Math.min(downAfter(watch), 5_000) - master.link().silenceMillis();
    return Math.max(left, opening(watch, master));
  }

  /** For a switchover's target to come close while writes go on. */
  static long catchUp(Watch watch) {
    return Math.min(watch.settings().failoverTimeoutMillis, 10_000);
  }

  /** For a switchover's write pause. It blocks stock sentinels' pings, so it stays below theirs. */
  static long pause(Watch watch) {
    return clamp(downAfter(watch) / 2, 250, 2_000);
  }

  /** For a driver to show a sign of work before another takes over. */
  static long driverSilence(Watch watch) {
    return clamp(downAfter(watch) / 2, 300, 1_000);
  }

  /** For each watcher to act before the next in line does. It may see a failure a ping later. */
  static long headStart(Watch watch) {
    return watch.pingPeriodMillis() + 250;
  }

  /** For the hello of someone else's failover to arrive. */
  static long hello(Watch watch) {
    return 4 * watch.context().timings().publishPeriod;
  }

  /** Before trying again after the given number of failures in a row. */
  static long backOff(int failures, long longest) {
    return Math.min(25L << Math.min(failures, 20), longest);
  }

  private static long downAfter(Watch watch) {
    return watch.settings().downAfterMillis;
  }

  private static long clamp(long value, long least, long most) {
    return Math.max(least, Math.min(value, most));
  }
}
