package dev.picket.store.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.server.ServerOptions;
import java.util.ArrayList;
import java.util.List;

/** {@code client-output-buffer-limit}, of which a line changes only the classes that it names. */
final class OutputLimits {
  private static final List<String> CLASSES = List.of("normal", "slave", "pubsub");
  private static final List<String> DEFAULTS =
      List.of("normal 0 0 0", "slave 268435456 67108864 60", "pubsub 33554432 8388608 60");

  private final Setting<List<String>> setting;

  OutputLimits(Settings settings) {
    setting =
        settings.custom(
            "client-output-buffer-limit", DEFAULTS, this::parse, all -> String.join(" ", all));
  }

  private List<String> parse(List<String> arguments, ConfigLine line) throws ConfigException {
    List<String> limits = new ArrayList<>(setting.get());
    ServerOptions.parseOutputLimits(arguments, line)
        .forEach(
            (kind, limit) -> {
              int index = CLASSES.indexOf(kind);
              limits.set(
                  index,
                  kind
                      + " "
                      + limit.hardBytes()
                      + " "
                      + limit.softBytes()
                      + " "
                      + limit.softSeconds());
            });
    return limits;
  }
}
