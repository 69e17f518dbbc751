package dev.picket.sentinel.warmup;

import dev.picket.election.SharedLog;
import dev.picket.monitor.EventType;
import dev.picket.resp.link.Loop;
import java.util.EnumSet;
import java.util.Set;

/**
 * Warms up what {@link WarmUp} cannot play in memory: the way of a commit through Ratis, the
 * sockets and the disk. Its changes expect a version that no record has, so they change nothing.
 */
public final class DryCommits {
  /** Enough for the JIT compiler to take up most of what a commit runs. */
  static final int COMMITS = 90;

  private static final String KEY = "warm-up";
  private static final long IMPOSSIBLE_VERSION = Long.MAX_VALUE;
  private static final long PAUSE_MILLIS = 2;
  private static final long LOOK_AGAIN_MILLIS = 250;
  private static final long STAND_BACK_MILLIS = 1_000;
  private static final Set<EventType> SIGNS_OF_A_FAILOVER =
      EnumSet.of(EventType.SDOWN, EventType.NEW_EPOCH, EventType.SWITCH_MASTER);

  private final SharedLog log;
  private final Loop loop;
  private final Runnable save;
  private int left = WarmUp.rounds(COMMITS);
  private long standBackUntil = Long.MIN_VALUE;

  /** A save that finds nothing new writes nothing, but runs the code that a failover waits for. */
  public DryCommits(SharedLog log, Loop loop, Runnable save) {
    this.log = log;
    this.loop = loop;
    this.save = save;
  }

  /** A real failover needs the same log and the same processors, and goes first. */
  public void event(EventType type) {
    if (SIGNS_OF_A_FAILOVER.contains(type)) {
      standBackUntil = loop.nowMillis() + STAND_BACK_MILLIS;
    }
  }

  /** Commits one at a time, once there is a group to commit in. Call it on the loop. */
  public void run() {
    if (left == 0) {
      return;
    }
    if (loop.nowMillis() < standBackUntil
        || log.view().leader().isEmpty()
        || log.view().voters().size() < 2) {
      loop.after(LOOK_AGAIN_MILLIS, this::run);
      return;
    }
    left--;
    save.run();
    log.compareAndSet(KEY, IMPOSSIBLE_VERSION, "", outcome -> loop.after(PAUSE_MILLIS, this::run));
  }
}
