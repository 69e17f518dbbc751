package dev.picket.failover;

import dev.picket.resp.link.Loop;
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
  private static final int MAX_FIRST_TRIES = 128;

  /** A try whose step takes longer is waiting for a server, not for this process. */
  private static final long LONGEST_STEP_MILLIS = 1_000;

  /** One master's claim to a try. */
  interface Entrant {
    void review();
  }

  private final Loop loop;

  /** When each began its latest step, the oldest first. */
  private final Map<Entrant, Long> tries = new LinkedHashMap<>();

  private final Set<Entrant> waiting = new LinkedHashSet<>();
  private long othersStepAt = Long.MIN_VALUE / 2;

  Rush(Loop loop) {
    this.loop = loop;
  }

  /** Whether the entrant may make its first try now. If not, it is reviewed when there is room. */
  boolean admits(Entrant entrant) {
    long now = loop.nowMillis();
    Iterator<Long> steps = tries.values().iterator();
    while (steps.hasNext() && now - steps.next() > LONGEST_STEP_MILLIS) {
      steps.remove();
    }
    tries.remove(entrant);
    if (tries.size() >= MAX_FIRST_TRIES) {
      waiting.add(entrant);
      return false;
    }
    waiting.remove(entrant);
    tries.put(entrant, now);
    return true;
  }

  /** A try that is getting on keeps its place, or an overloaded driver would take on ever more. */
  void madeStep(Entrant entrant) {
    if (tries.remove(entrant) != null) {
      tries.put(entrant, loop.nowMillis());
    }
  }

  /** The entrant has no failover in hand that is yet to be announced. */
  void makeRoom(Entrant entrant) {
    if (!tries.isEmpty() && tries.remove(entrant) != null && !waiting.isEmpty()) {
      loop.after(0, this::callNext);
    }
  }

  void forget(Entrant entrant) {
    waiting.remove(entrant);
    makeRoom(entrant);
  }

  private void callNext() {
    while (tries.size() < MAX_FIRST_TRIES && !waiting.isEmpty()) {
      Entrant next = waiting.iterator().next();
      waiting.remove(next);
      next.review();
    }
  }

  void anotherMadeStep() {
    othersStepAt = loop.nowMillis();
  }

  /** For how long no other sentinel has made a step in the failover of any master. */
  long quietMillis() {
    return loop.nowMillis() - othersStepAt;
  }
}
