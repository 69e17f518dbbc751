package dev.picket.sentinel.state;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigFiles;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.config.FileErrors;
import dev.picket.sentinel.config.Directive.Trait;
import dev.picket.sentinel.config.Statement;
import dev.picket.sentinel.config.Statement.Origin;
import dev.picket.sentinel.config.StatementParser;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayList;
import java.util.List;

/** The file that takes the state when the config file cannot. */
final class StateFile {
  static final List<ConfigLine> HEADER =
      ConfigText.lines("", "# Picket's state. It is replaced at every save, so do not edit it.");

  private StateFile() {}

  /** A file that does not exist yet holds nothing. */
  static List<Statement> read(Path file) throws ConfigException {
    List<Statement> statements = new ArrayList<>();
    for (ConfigLine line : Files.exists(file) ? ConfigFiles.linesOf(file) : HEADER) {
      StatementParser.Parsed parsed = StatementParser.parse(line, Origin.STATE);
      if (parsed != null) {
        if (!parsed.statement().is(Trait.SAVED)) {
          throw parsed.statement().error("This directive does not belong in a state file.");
        }
        statements.add(parsed.statement());
      }
    }
    return statements;
  }

  /**
   * Whether another user has put the file into a directory that is open to all, as /tmp is. It
   * could name a script, which would then run with this process's rights.
   */
  static boolean mayBePlanted(Path file) throws ConfigException {
    Path dir = file.resolveSibling(".");
    try {
      if (!Files.exists(file, NOFOLLOW_LINKS)
          || !Files.getPosixFilePermissions(dir).contains(PosixFilePermission.OTHERS_WRITE)) {
        return false;
      }
      // The JDK cannot tell who this process runs as if that user has no name.
      Path own = Files.createTempFile(dir, ".picket", null);
      try {
        return !Files.getOwner(own).equals(Files.getOwner(file, NOFOLLOW_LINKS));
      } finally {
        Files.delete(own);
      }
    } catch (IOException e) {
      throw new ConfigException("Cannot check who owns " + file + ": " + FileErrors.reason(e));
    }
  }
}
