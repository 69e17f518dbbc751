package dev.picket.sentinel.config;

import java.util.Optional;

/** Checks a master's name. None is refused, since Redis Sentinel accepts them all. */
public final class MasterNames {
  private MasterNames() {}

  public static Optional<String> warning(String name) {
    return name.contains(",")
        ? Optional.of(
            "The master name '"
                + name
                + "' has a comma, which hellos cannot carry, so its sentinels will not find each other.")
        : Optional.empty();
  }
}
