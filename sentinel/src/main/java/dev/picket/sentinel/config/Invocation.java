package dev.picket.sentinel.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Overrides;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;

/**
 * What the command line says: {@code FILE [--name value ...] [-]}.
 *
 * @param file absolute, but not through its links, which may point elsewhere later
 * @param skips the lines to leave out, for a check that looks past an error
 */
public record Invocation(
    Path file, boolean readsInput, List<ConfigLine> overrides, Predicate<ConfigLine> skips) {
  public static final String SENTINEL_FLAG = Overrides.SENTINEL_FLAG;

  public static Invocation parse(List<String> arguments) throws ConfigException {
    if (arguments.isEmpty() || arguments.get(0).isEmpty() || arguments.get(0).startsWith("-")) {
      throw new ConfigException("Sentinel needs config file on disk to save state. Exiting...");
    }
    boolean readsInput = arguments.get(arguments.size() - 1).equals("-");
    List<ConfigLine> overrides =
        Overrides.parse(arguments.subList(1, arguments.size() - (readsInput ? 1 : 0)));
    return new Invocation(
        Path.of(arguments.get(0)).toAbsolutePath(), readsInput, overrides, line -> false);
  }
}
