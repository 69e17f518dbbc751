package dev.picket.sentinel.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Words;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * What the command line says: {@code FILE [--name value ...] [-]}.
 *
 * @param file absolute, but not through its links, which may point elsewhere later
 */
public record Invocation(Path file, boolean readsInput, List<ConfigLine> overrides) {
  public static final String SENTINEL_FLAG = "--sentinel";

  public static Invocation parse(List<String> arguments) throws ConfigException {
    if (arguments.isEmpty() || arguments.get(0).isEmpty() || arguments.get(0).startsWith("-")) {
      throw new ConfigException("Sentinel needs config file on disk to save state. Exiting...");
    }
    boolean readsInput = arguments.get(arguments.size() - 1).equals("-");
    List<List<String>> lines = new ArrayList<>();
    boolean valueDue = false;
    for (String argument : arguments.subList(1, arguments.size() - (readsInput ? 1 : 0))) {
      if (argument.startsWith("--") && !valueDue) {
        String name = argument.substring(2);
        List<String> words = new ArrayList<>(Words.split(name).orElse(List.of(name)));
        lines.add(words);
        valueDue = words.size() == 1 && !argument.equals(SENTINEL_FLAG) && !name.equals("save");
      } else if (lines.isEmpty()) {
        throw new ConfigException(
            "Only one config file can be given. After it, each setting starts with --name.");
      } else {
        lines.get(lines.size() - 1).add(argument);
        valueDue = false;
      }
    }
    List<ConfigLine> overrides = new ArrayList<>();
    for (List<String> words : lines) {
      overrides.add(new ConfigLine("the command line", overrides.size() + 1, Words.join(words)));
    }
    return new Invocation(Path.of(arguments.get(0)).toAbsolutePath(), readsInput, overrides);
  }
}
