package dev.picket.sentinel.state;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigFiles;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.config.DurableFile;
import dev.picket.resp.link.Address;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.config.ConfigReader;
import dev.picket.sentinel.config.Directive.Trait;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.Invocation;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.Statement;
import dev.picket.sentinel.config.Statement.Origin;
import dev.picket.sentinel.config.Statement.Subject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The files that hold a sentinel's settings and state. State goes to the main file or, if that is
 * read-only or the operator says so, to a state file. Saving blocks, and is for one thread at a
 * time.
 */
public final class Store {
  private final Path mainFile;
  private final List<ConfigLine> mainLinesAtStart;
  private final Settings settings;
  private final List<String> notes = new ArrayList<>();
  private final Set<Subject> outranked = new HashSet<>();
  private final Rewriter rewriter = new Rewriter();
  private Settings fixed;
  private @Nullable Path stateFile;
  private @Nullable Path obsoleteStateFile;

  /** What the last save made. While the file still has it, it need not be parsed again. */
  private byte[] lastContent = {};

  private boolean lastSaveFailed;

  private Store(Path mainFile, Path dir) throws ConfigException {
    this.mainFile = mainFile;
    this.settings = new Settings(dir);
    this.fixed = new Settings(dir);
    this.mainLinesAtStart = ConfigFiles.linesOf(mainFile);
  }

  /**
   * Reads everything and writes nothing. The input is what came on standard input, if asked for.
   */
  public static Store load(Invocation invocation, byte[] input) throws ConfigException {
    ConfigReader.Read read = ConfigReader.read(invocation, input);
    Store store = new Store(invocation.file(), read.dir());
    store.takeOperatorsFiles(read.statements());
    store.takeStateFile();
    return store;
  }

  private void takeOperatorsFiles(List<Statement> statements) throws ConfigException {
    Set<String> superseded = new HashSet<>();
    for (Statement statement : statements) {
      if (statement.is(Directives.SUPERSEDE)) {
        Statement old = Supersession.read(statement).old();
        if (old.is(Directives.MONITOR)) {
          superseded.add(old.arg(0));
        }
      }
    }
    List<Statement> overlay = new ArrayList<>();
    for (Statement statement : statements) {
      boolean included = statement.origin() == Origin.INCLUDED_FILE;
      if (statement.is(Directives.SUPERSEDE)
          || (!included
              && statement.is(Trait.LEARNED)
              && superseded.contains(statement.master()))) {
        overlay.add(statement);
        continue;
      }
      settings.add(statement);
      if (included) {
        fixed.add(statement);
        outranked.remove(statement.key());
      } else if (statement.origin() == Origin.MAIN_FILE && Settings.isOverridable(statement)) {
        outranked.add(statement.key());
      }
    }
    Overlay.apply(overlay, settings, notes::add);
    dropLinesWithoutMaster();
  }

  /** Redis Sentinel leaves Picket's lines behind when it removes a master. */
  private void dropLinesWithoutMaster() throws ConfigException {
    for (Statement statement : List.copyOf(settings.all())) {
      String master = statement.master();
      if (master != null && !settings.monitors(master)) {
        if (!statement.is(Trait.LEARNED) && !isMarkedInMainFile(statement)) {
          throw statement.error("No such master with specified name.");
        }
        notes.add("Ignoring '" + statement.name() + "' for '" + master + "': no such master.");
        settings.remove(statement.key());
      }
    }
  }

  private boolean isMarkedInMainFile(Statement statement) {
    ConfigLine line = statement.line();
    return statement.origin() == Origin.MAIN_FILE
        && mainLinesAtStart.stream()
            .anyMatch(
                raw -> line != null && raw.number() == line.number() && raw.isBlankOrComment());
  }

  private void takeStateFile() throws ConfigException {
    Path named = settings.path(Directives.STATE_FILE);
    Path usual = settings.dir().resolve("picket-" + settings.peerPort() + ".state");
    Path file = named != null ? named : usual;
    boolean used = named != null || !isRewritable(mainFile);
    if (named != null && isSameFile(named, mainFile)) {
      throw new ConfigException("'sentinel state-config-file' must not name the config file.");
    }
    boolean planted = named == null && StateFile.mayBePlanted(file);
    List<Statement> lines = planted ? List.of() : StateFile.read(file);
    if (named != null
        && !Files.exists(named)
        && Files.exists(usual)
        && !StateFile.mayBePlanted(usual)) {
      List<Statement> earlier = StateFile.read(usual);
      if (!belongsToAnother(earlier, false)) {
        lines = earlier;
        obsoleteStateFile = usual;
      }
    }
    if (planted || (named == null && belongsToAnother(lines, used))) {
      if (used) {
        throw new ConfigException(
            file
                + (planted
                    ? " belongs to another user."
                    : " holds the state of another config file.")
                + " Give this sentinel a 'dir' or a 'sentinel state-config-file' of its own.");
      }
      return;
    }
    if (used) {
      stateFile = file;
      fixed = settings.copy();
      outranked.clear();
    } else if (!lines.isEmpty()) {
      obsoleteStateFile = file;
    }
    Overlay.apply(lines, settings, notes::add);
  }

  /** A config file that needs a state file may take over that of one which has been moved away. */
  private boolean belongsToAnother(List<Statement> stateLines, boolean needed) {
    return stateLines.stream()
        .filter(line -> line.is(Directives.STATE_OF))
        .map(line -> Path.of(line.value()))
        .anyMatch(owner -> !isSameFile(owner, mainFile) && (!needed || Files.exists(owner)));
  }

  private static boolean isSameFile(Path one, Path other) {
    try {
      return Files.isSameFile(one, other);
    } catch (IOException missing) {
      return false;
    }
  }

  /** Root may write any file, but a mode without write permission still says what is meant. */
  private static boolean isRewritable(Path file) {
    try {
      return Files.isRegularFile(file)
          && Files.isWritable(file)
          && PosixFilePermissions.toString(Files.getPosixFilePermissions(file)).contains("w");
    } catch (IOException e) {
      return false;
    }
  }

  /** The settings as they were at the start, saved state included. */
  public Settings settings() {
    return settings;
  }

  /** What the operator should know about how the files were read. */
  public List<String> notes() {
    return List.copyOf(notes);
  }

  /** Whether a file that cannot be rewritten gives this very host for the master. */
  public boolean isFixed(String master, Address address) {
    return fixed
        .find(Directives.MONITOR, master)
        .filter(line -> line.arg(1).equals(address.host()))
        .isPresent();
  }

  public Path mainFile() {
    return mainFile;
  }

  /** The file that {@link #save} writes. */
  public Path target() {
    return stateFile == null ? mainFile : stateFile;
  }

  /** Leaves the file alone if it says all this already. Returns whether it wrote. */
  public boolean save(List<Wanted> wanted) throws IOException {
    List<Wanted> lines = new ArrayList<>();
    if (stateFile == null) {
      invocationSettings().forEach(statement -> lines.add(Wanted.always(statement)));
    } else {
      lines.add(Wanted.always(Statement.of(Directives.STATE_OF, mainFile)));
    }
    lines.addAll(Difference.between(fixed, outranked, wanted));
    byte[] before = contentOf(target());
    if (stateFile != null) {
      rewriter.load(StateFile.HEADER);
    } else if (before.length > 0 && !Arrays.equals(before, lastContent)) {
      rewriter.load(ConfigText.lines(mainFile.toString(), ConfigText.decode(before)));
    } else if (lastContent.length == 0) {
      rewriter.load(mainLinesAtStart);
    }
    byte[] content = Text.bytes(rewriter.rewrite(lines));
    if (content.length > ConfigText.MAX_FILE_BYTES) {
      throw new IOException("the file would be too large to load");
    }
    lastContent = content;
    boolean due = lastSaveFailed || !Arrays.equals(content, before);
    if (due) {
      // After a failed sync, the file may read as wanted without being on disk.
      lastSaveFailed = true;
      DurableFile.write(target(), content);
      lastSaveFailed = false;
    }
    if (obsoleteStateFile != null) {
      Files.deleteIfExists(obsoleteStateFile);
      obsoleteStateFile = null;
    }
    return due;
  }

  private static byte[] contentOf(Path file) throws IOException {
    try {
      if (Files.size(file) > ConfigText.MAX_FILE_BYTES) {
        throw new IOException("the file has grown too large");
      }
      return Files.readAllBytes(file);
    } catch (NoSuchFileException deleted) {
      return new byte[0];
    }
  }

  /** What the command line and the working directory have decided, which a rewrite makes last. */
  private List<Statement> invocationSettings() {
    List<Statement> lasting = new ArrayList<>();
    for (Statement statement : settings.all()) {
      if (statement.origin() == Origin.INVOCATION
          && !statement.is(Trait.SAVED)
          && !statement.is(Trait.NO_EFFECT)
          && !statement.is("dir")) {
        lasting.add(statement);
      }
    }
    Statement dir = settings.find("dir").orElse(null);
    if (dir == null
        || dir.origin() == Origin.INVOCATION
        || (dir.origin() == Origin.MAIN_FILE && !dir.value().startsWith("/"))) {
      lasting.add(Statement.of("dir", settings.dir()));
    }
    return lasting;
  }
}
