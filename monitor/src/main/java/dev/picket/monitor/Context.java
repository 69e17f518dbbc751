package dev.picket.monitor;

import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Resolver;
import dev.picket.resp.log.Log;

/** This sentinel's identity, settings and only ways to the world. A simulation supplies its own. */
public record Context(
    SentinelSettings settings,
    Timings timings,
    Loop loop,
    Dialer dialer,
    Resolver resolver,
    Log log,
    Output output) {

  /** Not to be kept: it changes if another sentinel turns out to have it. */
  public String myId() {
    return settings.myId;
  }

  public long now() {
    return loop.nowMillis();
  }

  /** The name under which a link shows in a server's {@code CLIENT LIST}. */
  public String clientName(String purpose) {
    return "sentinel-" + myId().substring(0, Math.min(8, myId().length())) + "-" + purpose;
  }

  /** Saves the state without waiting; a failure is logged where it happens. */
  public void saveSoon() {
    output.saveSoon();
  }
}
