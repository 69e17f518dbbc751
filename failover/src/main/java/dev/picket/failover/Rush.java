package dev.picket.failover;

import dev.picket.monitor.Context;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/**
 * Keeps order when hundreds of masters fail at once. Started together, their failovers would all be
 * slow, look abandoned, and be started again by the other sentinels.
 */
final class Rush {
  private static final int MAX_FIRST_TRIES = 64;

  /** One that takes longer is waiting for a server, not for this process. */
  private static final long LONGEST_TRY_MILLIS = 1_000;

  private final Context context;

  /** When each began, the oldest first. */
  private final Map<Steward, Long> tries = new LinkedHashMap<>();

  private final Set<Steward> waiting = new LinkedHashSet<>();
  private long othersStartedAt = Long.MIN_VALUE / 2;

  Rush(Context context) {
    this.context = context;
  }

  /** Whether the steward may make its first try now. If not, it is reviewed when there is room. */
  boolean admits(Steward steward) {
    long now = context.now();
    Iterator<Long> starts = tries.values().iterator();
    while (starts.hasNext() && now - starts.next() > LONGEST_TRY_MILLIS) {
      starts.remove();
    }
    tries.remove(steward);
    if (tries.size() >= MAX_FIRST_TRIES) {
      waiting.add(steward);
      return false;
    }
    waiting.remove(steward);
    tries.put(steward, now);
    return true;
  }

  /** The steward has no failover in hand that is yet to be announced. */
  void makeRoom(Steward steward) {
    if (!tries.isEmpty() && tries.remove(steward) != null && !waiting.isEmpty()) {
      context.loop().after(0, this::callNext);
    }
  }

  void forget(Steward steward) {
    waiting.remove(steward);
    makeRoom(steward);
  }

  private void callNext() {
    while (tries.size() < MAX_FIRST_TRIES && !waiting.isEmpty()) {
      Steward next = waiting.iterator().next();
      waiting.remove(next);
      next.review();
    }
  }

  void anotherStarted() {
    othersStartedAt = context.now();
  }

  /** For how long no other sentinel has started a failover of any master. */
  long quietMillis() {
    return context.now() - othersStartedAt;
  }
}
