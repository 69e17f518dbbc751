package dev.picket.sentinel.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.text.Glob;
import dev.picket.sentinel.config.Statement.Origin;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Reads the main file with what it includes, then standard input, then the command line. */
public final class ConfigReader {
  private static final int MAX_INCLUDE_DEPTH = 16;
  private static final int MAX_INCLUDED_FILES = 4096;

  private final List<Statement> statements = new ArrayList<>();
  private Path dir = Path.of("").toAbsolutePath();
  private int includedFiles;

  private ConfigReader() {}

  /**
   * All that the operator has said, in order.
   *
   * @param dir where the last {@code dir} line leads
   */
  public record Read(List<Statement> statements, Path dir) {}

  public static Read read(Invocation invocation, byte[] input) throws ConfigException {
    ConfigReader reader = new ConfigReader();
    reader.take(linesOf(invocation.file()), Origin.MAIN_FILE, 0);
    reader.take(ConfigText.lines("standard input", ConfigText.decode(input)), Origin.INVOCATION, 0);
    reader.take(invocation.overrides(), Origin.INVOCATION, 0);
    return new Read(reader.statements, reader.dir);
  }

  public static List<ConfigLine> linesOf(Path file) throws ConfigException {
    try {
      return ConfigText.read(file);
    } catch (IOException e) {
      throw new ConfigException(
          "Fatal error, can't open config file '" + file + "': " + FileErrors.reason(e));
    }
  }

  private void take(List<ConfigLine> lines, Origin origin, int depth) throws ConfigException {
    for (ConfigLine line : lines) {
      StatementParser.Parsed parsed = StatementParser.parse(line, origin);
      if (parsed == null) {
        continue;
      }
      Statement statement = parsed.statement();
      if (statement.is("include")) {
        include(statement, depth);
        continue;
      }
      if (statement.is("dir")) {
        enter(statement);
      }
      statements.add(statement);
    }
  }

  private void enter(Statement statement) throws ConfigException {
    try {
      dir = resolve(dir, statement).toRealPath();
    } catch (IOException e) {
      throw statement.error(FileErrors.reason(e));
    }
    if (!Files.isDirectory(dir)) {
      throw statement.error("Not a directory");
    }
  }

  private void include(Statement statement, int depth) throws ConfigException {
    Path path = resolve(dir, statement);
    for (Path file : isPattern(statement.value()) ? matches(path) : List.of(path)) {
      if (depth == MAX_INCLUDE_DEPTH || ++includedFiles > MAX_INCLUDED_FILES) {
        throw statement.error("Too many includes: does a file include itself?");
      }
      List<ConfigLine> lines;
      try {
        lines = ConfigText.read(file);
      } catch (IOException e) {
        throw statement.error("Can't open config file '" + file + "': " + FileErrors.reason(e));
      }
      take(lines, Origin.INCLUDED_FILE, depth + 1);
    }
  }

  /** The path that a statement's value names. */
  static Path resolve(Path dir, Statement statement) throws ConfigException {
    try {
      return dir.resolve(statement.value());
    } catch (InvalidPathException e) {
      throw statement.error("Not a usable path: " + e.getReason());
    }
  }

  private static boolean isPattern(String text) {
    return text.chars().anyMatch(c -> c == '*' || c == '?' || c == '[');
  }

  private static List<Path> matches(Path pattern) {
    Path parent = pattern.getParent();
    if (parent == null || Files.exists(pattern)) {
      return List.of(pattern);
    }
    String name = pattern.getFileName().toString();
    List<Path> found = new ArrayList<>();
    for (Path folder : matches(parent)) {
      try (Stream<Path> entries = Files.list(folder)) {
        entries.filter(entry -> isMatch(name, entry)).sorted().forEach(found::add);
      } catch (IOException notAFolder) {
        // A pattern may match nothing.
      }
    }
    return found;
  }

  /** As in a shell, a wildcard does not match a leading dot. */
  private static boolean isMatch(String pattern, Path entry) {
    String name = entry.getFileName().toString();
    return Glob.matches(pattern.replace("[!", "[^"), name)
        && (pattern.startsWith(".") || !name.startsWith("."));
  }
}
