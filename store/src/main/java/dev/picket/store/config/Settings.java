package dev.picket.store.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Directives;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** The settings that the parts of the store declare, before the config is read. */
public final class Settings {
  private final List<Setting<?>> all = new ArrayList<>();

  public <T> Setting<T> custom(
      String name, T initial, Setting.Parser<T> parser, Function<T, String> formatter) {
    Setting<T> setting = new Setting<>(name, initial, parser, formatter);
    all.add(setting);
    return setting;
  }

  public Setting<String> text(String name, String initial) {
    return custom(name, initial, Settings::single, text -> text);
  }

  public Setting<Integer> integer(String name, int initial, int min, int max) {
    return custom(
        name,
        initial,
        (words, line) -> Directives.integer(single(words, line), min, max, line),
        String::valueOf);
  }

  public Setting<Long> bytes(String name, long initial) {
    return custom(
        name,
        initial,
        (words, line) -> Directives.bytes(single(words, line), line),
        String::valueOf);
  }

  public Setting<Boolean> yesNo(String name, boolean initial) {
    return custom(
        name,
        initial,
        (words, line) ->
            switch (Text.lower(single(words, line))) {
              case "yes" -> true;
              case "no" -> false;
              default -> throw line.error("argument must be 'yes' or 'no'");
            },
        on -> on ? "yes" : "no");
  }

  /** One of an enum's constants, written in lower case with hyphens. */
  public <E extends Enum<E>> Setting<E> choice(String name, E initial) {
    Function<E, String> label = constant -> Text.lower(constant.name()).replace('_', '-');
    List<E> choices = List.of(initial.getDeclaringClass().getEnumConstants());
    List<String> labels = choices.stream().map(label).toList();
    return custom(
        name,
        initial,
        (words, line) -> {
          int index = labels.indexOf(Text.lower(single(words, line)));
          if (index < 0) {
            throw line.error(
                "argument(s) must be one of the following: " + String.join(", ", labels));
          }
          return choices.get(index);
        },
        label);
  }

  private static String single(List<String> words, ConfigLine line) throws ConfigException {
    if (words.size() != 1) {
      throw line.error("wrong number of arguments");
    }
    return words.get(0);
  }

  /** Applies a line of the config, or returns false if it names no setting. */
  public boolean apply(ConfigLine line) throws ConfigException {
    List<String> words = line.words();
    for (Setting<?> setting : all) {
      if (!words.isEmpty() && setting.names.contains(Text.lower(words.get(0)))) {
        parseInto(setting, words.subList(1, words.size()), line);
        return true;
      }
    }
    return false;
  }

  private static <T> void parseInto(Setting<T> setting, List<String> arguments, ConfigLine line)
      throws ConfigException {
    setting.value = setting.parser.parse(arguments, line);
  }
}
