package dev.picket.resp.config;

import dev.picket.resp.text.Glob;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Follows the {@code dir} and {@code include} lines of one reading of the config. */
public final class ConfigFiles {
  private static final int MAX_INCLUDE_DEPTH = 16;
  private static final int MAX_INCLUDED_FILES = 4096;

  /** Makes the error that points at the line in question. */
  public interface Blame {
    ConfigException error(String message);
  }

  /** Takes the lines of an included file. */
  public interface Included {
    void take(List<ConfigLine> lines) throws ConfigException;
  }

  private Path dir;
  private int depth;
  private int includedFiles;

  public ConfigFiles() {
    this(Path.of("").toAbsolutePath());
  }

  public ConfigFiles(Path dir) {
    this.dir = dir;
  }

  public static List<ConfigLine> linesOf(Path file) throws ConfigException {
    try {
      return ConfigText.read(file);
    } catch (IOException e) {
      throw new ConfigException(
          "Fatal error, can't open config file '" + file + "': " + FileErrors.reason(e));
    }
  }

  /** Where the last {@code dir} line leads. */
  public Path dir() {
    return dir;
  }

  public void enter(String folder, Blame blame) throws ConfigException {
    try {
      Path found = resolve(dir, folder, blame).toRealPath();
      if (!Files.isDirectory(found)) {
        throw blame.error("Not a directory");
      }
      dir = found;
    } catch (IOException e) {
      throw blame.error(FileErrors.reason(e));
    }
  }

  public void include(String pattern, Blame blame, Included included) throws ConfigException {
    Path path = resolve(dir, pattern, blame);
    for (Path file : isPattern(pattern) ? matches(path) : List.of(path)) {
      if (depth == MAX_INCLUDE_DEPTH || ++includedFiles > MAX_INCLUDED_FILES) {
        throw blame.error("Too many includes: does a file include itself?");
      }
      List<ConfigLine> lines;
      try {
        lines = ConfigText.read(file);
      } catch (IOException e) {
        throw blame.error("Can't open config file '" + file + "': " + FileErrors.reason(e));
      }
      depth++;
      included.take(lines);
      depth--;
    }
  }

  public static Path resolve(Path dir, String path, Blame blame) throws ConfigException {
    try {
      return dir.resolve(path);
    } catch (InvalidPathException e) {
      throw blame.error("Not a usable path: " + e.getReason());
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
