package dev.picket.resp.link;

import java.util.Optional;
import java.util.function.Consumer;

/** Looks host names up without blocking the {@link Loop}. */
public interface Resolver {
  /** Whether the host is an IPv4 or IPv6 address, which needs no look-up. */
  boolean isIpAddress(String host);

  /** Calls back exactly once, later and on the loop, with an IP address or with nothing. */
  void resolve(String host, Consumer<Optional<String>> onResult);
}
