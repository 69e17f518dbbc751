package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.HashMap;
import java.util.Map;

/** Tells this sentinel's own hellos from those of another that has the same id. */
final class Namesakes {
  /** An address that has not been announced for this many hellos may be another's by now. */
  private static final int OWN_PERIODS = 15;

  /** The one that has run longer waits longer, so that the copy gives way to the original. */
  private static final long MAX_SENIORITY_MILLIS = 8_000;

  private final Context context;
  private final long startedAt;
  private final Map<Address, Long> announcedAt = new HashMap<>();
  private boolean suspecting;
  private long firstHeardAt;
  private long lastHeardAt;

  Namesakes(Context context) {
    this.context = context;
    this.startedAt = context.now();
  }

  void announcing(Address own) {
    if (announcedAt.put(own, context.now()) == null) {
      announcedAt.keySet().removeIf(former -> !isOwn(former));
    }
  }

  boolean isOwn(Address sender) {
    Long at = announcedAt.get(sender);
    return at != null && context.now() - at < OWN_PERIODS * context.timings().publishPeriod;
  }

  /**
   * Notes a hello with this id from elsewhere, and returns whether it is time to give the id up.
   * One proves nothing: a slow replica may pass on what was sent from a former address.
   */
  boolean heardOne() {
    long now = context.now();
    long period = context.timings().publishPeriod;
    if (!suspecting || now - lastHeardAt > 3 * period) {
      firstHeardAt = now;
    }
    lastHeardAt = now;
    long patience = period / 2 + Math.min(firstHeardAt - startedAt, MAX_SENIORITY_MILLIS);
    suspecting = now - firstHeardAt < patience;
    return !suspecting;
  }
}
