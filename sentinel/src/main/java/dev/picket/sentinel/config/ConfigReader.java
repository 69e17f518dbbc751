package dev.picket.sentinel.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigFiles;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.sentinel.config.Statement.Origin;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Reads the main file with what it includes, then standard input, then the command line. */
public final class ConfigReader {
  private final List<Statement> statements = new ArrayList<>();
  private final ConfigFiles files = new ConfigFiles();
  private final Predicate<ConfigLine> skips;

  private ConfigReader(Predicate<ConfigLine> skips) {
    this.skips = skips;
  }

  /**
   * All that the operator has said, in order.
   *
   * @param dir where the last {@code dir} line leads
   */
  public record Read(List<Statement> statements, Path dir) {}

  public static Read read(Invocation invocation, byte[] input) throws ConfigException {
    ConfigReader reader = new ConfigReader(invocation.skips());
    reader.take(ConfigFiles.linesOf(invocation.file()), Origin.MAIN_FILE);
    reader.take(ConfigText.lines("standard input", ConfigText.decode(input)), Origin.INVOCATION);
    reader.take(invocation.overrides(), Origin.INVOCATION);
    return new Read(reader.statements, reader.files.dir());
  }

  private void take(List<ConfigLine> lines, Origin origin) throws ConfigException {
    for (ConfigLine line : lines) {
      StatementParser.Parsed parsed = skips.test(line) ? null : StatementParser.parse(line, origin);
      if (parsed == null) {
        continue;
      }
      Statement statement = parsed.statement();
      if (statement.is("include")) {
        files.include(
            statement.value(), statement::error, inner -> take(inner, Origin.INCLUDED_FILE));
        continue;
      }
      if (statement.is("dir")) {
        files.enter(statement.value(), statement::error);
      }
      statements.add(statement);
    }
  }
}
