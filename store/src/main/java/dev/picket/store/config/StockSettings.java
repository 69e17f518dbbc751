package dev.picket.store.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.config.Directives;
import dev.picket.resp.config.Words;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;

/** Declares the settings of Redis 7.0 that the parts of the store have left, from a table. */
final class StockSettings {
  private StockSettings() {}

  static void addTo(Settings settings) {
    try (InputStream table = StockSettings.class.getResourceAsStream("stock-settings.txt")) {
      for (ConfigLine row :
          ConfigText.lines("", Text.of(Objects.requireNonNull(table).readAllBytes()))) {
        if (!row.isBlankOrComment()) {
          declare(settings, Words.split(row.text()).orElseThrow());
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static void declare(Settings settings, List<String> row) {
    List<String> names = List.of(row.get(0).split("\\|", -1));
    if (settings.find(names.get(0)) != null) {
      return;
    }
    Setting<String> setting =
        settings.custom(
            names.get(0), row.get(1), parser(row.get(3), row.subList(4, row.size())), text -> text);
    names.subList(1, names.size()).forEach(setting::alias);
    setting.immutable = row.get(2).equals("fixed");
    setting.secret = row.get(2).equals("secret");
    setting.unsupported = row.get(2).equals("unsupported");
    setting.withoutEffect = !setting.unsupported && !settings.isOfServer(setting);
  }

  /** Each gives the value in the form that CONFIG GET shows. */
  private static Setting.Parser<String> parser(String type, List<String> details) {
    return (words, line) ->
        switch (type) {
          case "text" -> Settings.single(words, line);
          case "yes-no" -> Directives.yesNo(Settings.single(words, line), line) ? "yes" : "no";
          case "one-of" -> Directives.oneOf(Settings.single(words, line), details, line);
          case "bytes" -> Long.toString(Directives.bytes(Settings.single(words, line), line));
          case "integer" -> {
            long min = Long.parseLong(details.get(0));
            long max = Text.parseLong(details.get(1)).orElse(Long.MAX_VALUE);
            yield Long.toString(Directives.number(Settings.single(words, line), min, max, line));
          }
          case "words" -> matching(details.get(0), words, line);
          default -> throw new IllegalArgumentException("no such type of setting: " + type);
        };
  }

  private static String matching(String pattern, List<String> words, ConfigLine line)
      throws ConfigException {
    String text = String.join(" ", words);
    // The patterns repeat groups, which takes stack for each repeat.
    if (words.isEmpty() || text.length() > 1024 || !text.matches(pattern)) {
      throw line.error("the arguments are not valid for this setting");
    }
    return text;
  }
}
