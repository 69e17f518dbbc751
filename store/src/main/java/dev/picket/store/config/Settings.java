package dev.picket.store.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Directives;
import dev.picket.resp.server.ServerOptions;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The settings that the parts of the store declare, before the config is read. */
public final class Settings {
  private static final int DEFAULT_PORT = 6379;

  private final List<Setting<?>> all = new ArrayList<>();
  private final ServerOptions server = new ServerOptions(DEFAULT_PORT);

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

  public Setting<Long> number(String name, long initial, long min) {
    return custom(
        name,
        initial,
        (words, line) -> Directives.number(single(words, line), min, Long.MAX_VALUE, line),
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
        (words, line) -> Directives.yesNo(single(words, line), line),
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
        (words, line) ->
            choices.get(labels.indexOf(Directives.oneOf(single(words, line), labels, line))),
        label);
  }

  public static String single(List<String> words, ConfigLine line) throws ConfigException {
    if (words.size() != 1) {
      throw line.error("wrong number of arguments");
    }
    return words.get(0);
  }

  /** Adds the rest of Redis's settings. Call it once every part has declared its own. */
  public void complete() {
    new OutputLimits(this);
    StockSettings.addTo(this);
    server.protectByDefault();
  }

  /** The options of the listener, the ACL and TLS, which follow the settings of the same names. */
  public ServerOptions server() {
    return server;
  }

  boolean isOfServer(Setting<?> setting) {
    return server.directives().contains(setting.name());
  }

  /** Passes the value on, if the server has a use for it. An error points at the given line. */
  void tellServer(Setting<?> setting, ConfigLine origin) throws ConfigException {
    if (isOfServer(setting)) {
      server.apply(new ConfigLine(origin.source(), origin.number(), setting.line(setting.text())));
    }
  }

  static void checkSupported(Setting<?> setting, ConfigLine line) throws ConfigException {
    if (setting.unsupported && !setting.isDefault(setting.text())) {
      throw line.error("the Picket store does not support " + setting.name());
    }
  }

  List<Setting<?>> all() {
    return all;
  }

  /** Looks a name up, in any case and under any of its aliases. */
  @Nullable Setting<?> find(String name) {
    String lower = Text.lower(name);
    for (Setting<?> setting : all) {
      if (setting.names.contains(lower)) {
        return setting;
      }
    }
    return null;
  }

  public boolean isKnown(String name) {
    return find(name) != null;
  }

  /** Whether the value of a known setting must not be shown. */
  public boolean isSecret(String name) {
    return get(name).secret;
  }

  Setting<?> get(String name) {
    return Objects.requireNonNull(find(name), name);
  }
}
