package dev.picket.resp.server;

import java.util.List;

/**
 * What a client asked for with {@code CLIENT TRACKING}.
 *
 * @param redirect the client that is to hear of invalidated keys, or 0 for this one
 * @param caching whether {@code CLIENT CACHING} applies to the next command
 */
public record Tracking(
    Mode mode, long redirect, boolean noLoop, List<String> prefixes, boolean caching) {
  /** Which keys are tracked. */
  public enum Mode {
    READ_KEYS,
    BCAST,
    OPTIN,
    OPTOUT
  }

  public Tracking withCaching(boolean caching) {
    return new Tracking(mode, redirect, noLoop, prefixes, caching);
  }

  long heldBytes() {
    return prefixes.stream().mapToLong(prefix -> 64 + 2L * prefix.length()).sum();
  }
}
