package dev.picket.resp.server;

import java.util.List;

/**
 * What a client asked for with {@code CLIENT TRACKING}.
 *
 * @param redirect the client that is to hear of invalidated keys, or 0 for this one
 * @param caching whether {@code CLIENT CACHING} applies to the next command
 * @param brokenRedirect whether an invalidation has found the client to redirect to gone
 */
public record Tracking(
    Mode mode,
    long redirect,
    boolean noLoop,
    List<String> prefixes,
    boolean caching,
    boolean brokenRedirect) {
  /** Which keys are tracked. */
  public enum Mode {
    READ_KEYS,
    BCAST,
    OPTIN,
    OPTOUT
  }

  public Tracking withCaching(boolean caching) {
    return new Tracking(mode, redirect, noLoop, prefixes, caching, brokenRedirect);
  }

  public Tracking withBrokenRedirect() {
    return new Tracking(mode, redirect, noLoop, prefixes, caching, true);
  }

  /** Its letters for CLIENT LIST. */
  String flags() {
    return "t" + (brokenRedirect ? "R" : "") + (mode == Mode.BCAST ? "B" : "");
  }

  long heldBytes() {
    return prefixes.stream().mapToLong(prefix -> 64 + 2L * prefix.length()).sum();
  }
}
