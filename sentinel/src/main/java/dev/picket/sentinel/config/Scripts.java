package dev.picket.sentinel.config;

import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** Checks the options that name a script. */
public final class Scripts {
  private static final Map<String, String> TITLES =
      Map.of(
          "notification-script", "Notification script",
          "client-reconfig-script", "Client reconfiguration script");

  private Scripts() {}

  public static boolean isNamedBy(Option<?> option) {
    return TITLES.containsKey(option.name());
  }

  /** Why the option cannot have this value, if it names a script that cannot run. */
  public static Optional<String> problem(Option<?> option, String value, Path dir) {
    return !isNamedBy(option) || value.isEmpty() || isExecutable(dir, value)
        ? Optional.empty()
        : Optional.of(TITLES.get(option.name()) + " seems non existing or non executable");
  }

  private static boolean isExecutable(Path dir, String script) {
    try {
      return Files.isExecutable(dir.resolve(script)) && !Files.isDirectory(dir.resolve(script));
    } catch (InvalidPathException e) {
      return false;
    }
  }
}
