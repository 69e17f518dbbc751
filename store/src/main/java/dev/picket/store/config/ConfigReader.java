package dev.picket.store.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigFiles;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.OtherDirectives;
import dev.picket.resp.config.Spelling;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Reads lines of config, with what they include, into the settings. */
public final class ConfigReader {
  static final String USER = "user";

  private static final String HIDDEN = "******";
  private static final List<String> ONLY_IN_FILES = List.of("include", USER, "rename-command");

  /** Directives that are no setting here, and that an operator would count on. */
  private static final Map<String, String> REFUSED =
      Map.of(
          "loadmodule", "the Picket store does not support modules",
          "primaryauth", "the Picket store knows this directive as masterauth",
          "primaryuser", "the Picket store knows this directive as masteruser");

  /**
   * A line that says something.
   *
   * @param subject the name of the setting, or else the directive's, with a user's name after it
   */
  record Statement(String subject, ConfigLine line, List<String> words, boolean included) {}

  private final Settings settings;
  private final ConfigFiles files = new ConfigFiles();
  private final List<Statement> statements = new ArrayList<>();
  private final Set<String> withoutEffect = new LinkedHashSet<>();

  public ConfigReader(Settings settings) {
    this.settings = settings;
  }

  public void read(List<ConfigLine> lines) throws ConfigException {
    read(lines, false);
    settings.get("dir").configure(List.of(files.dir().toString()), new ConfigLine("", 0, ""));
  }

  private void read(List<ConfigLine> lines, boolean included) throws ConfigException {
    for (ConfigLine line : lines) {
      if (!line.isBlankOrComment() && !line.wordsBeforeComment().isEmpty()) {
        take(line, Text.lower(line.wordsBeforeComment().get(0)), included);
      }
    }
  }

  private void take(ConfigLine line, String name, boolean included) throws ConfigException {
    Setting<?> setting = settings.find(name);
    if (setting != null) {
      statements.add(new Statement(setting.name(), line, configure(setting, line), included));
    } else if (name.equals("include")) {
      List<String> words = line.words(all -> all.size() == 2);
      statements.add(new Statement(name, line, words, included));
      files.include(
          Settings.single(arguments(words), line), line::error, inner -> read(inner, true));
    } else if (settings.server().apply(line)) {
      List<String> words = settings.server().words(line);
      statements.add(
          new Statement(
              name.equals(USER) ? USER + " " + words.get(1) : name, line, words, included));
    } else if (REFUSED.containsKey(name)) {
      throw line.error(REFUSED.get(name));
    } else if (OtherDirectives.names().contains(name)) {
      withoutEffect.add(name);
      statements.add(new Statement(name, line, line.wordsBeforeComment(), included));
    } else if (name.equals("sentinel")) {
      throw line.error("sentinel directive while not in sentinel mode");
    } else {
      throw line.error(
          "Bad directive or wrong number of arguments."
              + suggestion(name).map(meant -> " Did you mean '" + meant + "'?").orElse(""));
    }
  }

  /** Returns the words that counted. */
  private List<String> configure(Setting<?> setting, ConfigLine line) throws ConfigException {
    List<String> words = line.words(all -> setting.read(arguments(all)).isPresent());
    if (setting.read(arguments(words)).isEmpty()) {
      words = line.wordsBeforeComment(); // So that the complaint is not about the comment.
    }
    // Only on the command line does Redis take a bare "save".
    if (words.size() == 1 && !setting.name().equals("save")) {
      throw line.error("wrong number of arguments");
    }
    setting.configure(words.size() == 1 ? List.of("") : arguments(words), line);
    settings.tellServer(setting, line);
    if (setting.name().equals("dir")) {
      files.enter(setting.text(), line::error);
    }
    if (setting.withoutEffect) {
      withoutEffect.add(setting.name());
    }
    return words;
  }

  private static List<String> arguments(List<String> words) {
    return words.subList(1, words.size());
  }

  /** Call it after the last line, since a later one may take back what an earlier one asked for. */
  public void refuseUnsupported() throws ConfigException {
    for (int i = statements.size() - 1; i >= 0; i--) {
      Setting<?> setting = settings.find(statements.get(i).subject);
      if (setting != null) {
        Settings.checkSupported(setting, statements.get(i).line);
      }
    }
  }

  /** The directives that were accepted although they change nothing. */
  public List<String> withoutEffect() {
    return List.copyOf(withoutEffect);
  }

  List<Statement> statements() {
    return statements;
  }

  private Optional<String> suggestion(String typed) {
    Stream<String> names = settings.all().stream().flatMap(setting -> setting.names.stream());
    return Spelling.closest(typed, Stream.concat(names, ONLY_IN_FILES.stream()), name -> name);
  }

  /**
   * The line as a message may show it. Arguments appear only for a setting that has no secret, or a
   * near miss of one. A lone unknown word may be a password on a line of its own.
   */
  public ConfigLine withoutSecrets(ConfigLine line) {
    String[] words = Text.lower(line.text()).split("\\s+", -1);
    Optional<String> meant = suggestion(words[0]);
    boolean open =
        meant
            .map(settings::find)
            .map(setting -> !setting.secret)
            .orElse(words[0].equals("include"));
    if (open && !Text.lower(line.text()).matches("(?s).*(pass|auth\\b).*")) {
      return line;
    }
    boolean plainName =
        words[0].matches("[a-z_-]{1,64}") && (meant.isPresent() || words.length > 1);
    return new ConfigLine(
        line.source(), line.number(), plainName ? words[0] + " " + HIDDEN : HIDDEN);
  }
}
