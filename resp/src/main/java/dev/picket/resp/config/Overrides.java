package dev.picket.resp.config;

import java.util.ArrayList;
import java.util.List;

/** The settings on a command line: {@code --name value ...}. */
public final class Overrides {
  /** Has no value, as {@code --save} need not. After any other name, even {@code --x} is one. */
  public static final String SENTINEL_FLAG = "--sentinel";

  private Overrides() {}

  public static List<ConfigLine> parse(List<String> arguments) throws ConfigException {
    List<List<String>> lines = new ArrayList<>();
    boolean valueDue = false;
    for (String argument : arguments) {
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
    return overrides;
  }
}
