package dev.picket.store.aof;

import dev.picket.resp.text.Text;
import dev.picket.store.aof.Manifest.Kind;
import dev.picket.store.aof.Manifest.Part;
import dev.picket.store.rdb.BadDataException;
import dev.picket.store.rdb.Dataset;
import dev.picket.store.rdb.Input;
import dev.picket.store.rdb.RdbReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads an AOF from its first file to its last, and changes none of them. It blocks. */
public final class AofReader {
  private static final int MAX_DIGITS = 10;

  /** Takes what the files hold. */
  public interface Target {
    /** Each file starts in database 0 and outside a transaction. */
    default void beginFile(Path file, long bytes) throws IOException {}

    default void base(Dataset data) throws IOException {}

    default void command(byte[][] words, long offset) throws IOException {}
  }

  /** The end of a file, from this offset on, that is not a whole command or transaction. */
  public record TornTail(Path file, long offset, String cause) {}

  private final List<Path> files = new ArrayList<>();
  private final boolean beginsWithBase;

  /** Finds the AOF's files. */
  public AofReader(AofFolder folder) throws IOException {
    if (folder.needsUpgrade()) {
      files.add(folder.singleFile());
      beginsWithBase = true;
      return;
    }
    List<Part> parts = folder.manifest().inLoadOrder();
    parts.forEach(part -> files.add(folder.path(part)));
    beginsWithBase = !parts.isEmpty() && parts.get(0).kind() == Kind.BASE;
    if (parts.isEmpty()) {
      folder.requireNoStrayParts();
    }
  }

  public boolean exists() {
    return !files.isEmpty();
  }

  /** The commands of a torn transaction do reach the target, but no EXEC follows them. */
  public @Nullable TornTail read(RdbReader rdb, Target target) throws IOException {
    long bytesLeft = 0;
    for (Path file : files) {
      bytesLeft += Files.size(file);
    }
    for (int i = 0; i < files.size(); i++) {
      Path file = files.get(i);
      long bytes = Files.size(file);
      bytesLeft -= bytes;
      boolean base = i == 0 && beginsWithBase;
      try (InputStream stream = Files.newInputStream(file)) {
        Input in = new Input(stream, bytes, file.toString());
        target.beginFile(file, bytes);
        if (base && in.peek() == 'R') {
          target.base(rdb.read(in));
        }
        TornTail torn = readCommands(in, file, target);
        if (torn != null) {
          // A crash tears only the file that was being appended to.
          if (base ? files.size() > 1 : bytesLeft > 0) {
            throw in.bad(torn.offset, torn.cause + ", and it is not the AOF's last file");
          }
          return torn;
        }
      }
    }
    return null;
  }

  static @Nullable TornTail readCommands(Input in, Path file, Target target) throws IOException {
    long whole = in.offset();
    boolean inTransaction = false;
    try {
      while (in.peek() >= 0) {
        long start = in.offset();
        if (in.peek() == '#') {
          skipAnnotation(in);
        } else {
          byte[][] words = readCommand(in, whole);
          inTransaction = inTransaction ? !is(words[0], "exec") : is(words[0], "multi");
          target.command(words, start);
        }
        whole = inTransaction ? whole : in.offset();
      }
    } catch (BadDataException e) {
      if (!e.endedEarly()) {
        throw e;
      }
      return new TornTail(file, whole, "the file ends in the middle of a command");
    }
    return inTransaction
        ? new TornTail(file, whole, "the file ends with a MULTI that has no EXEC")
        : null;
  }

  private static boolean is(byte[] word, String name) {
    return word.length == name.length() && Text.lower(Text.of(word)).equals(name);
  }

  private static void skipAnnotation(Input in) throws IOException {
    int last;
    do {
      last = in.readByte();
    } while (last != '\n');
  }

  private static byte[][] readCommand(Input in, long whole) throws IOException {
    List<byte[]> words = new ArrayList<>();
    long count = readHeader(in, '*', whole);
    if (count == 0) {
      throw bad(in, "a command has no words", whole);
    }
    while (words.size() < count) {
      words.add(in.readBytes(readHeader(in, '$', whole)));
      expect(in, '\r', whole);
      expect(in, '\n', whole);
    }
    return words.toArray(byte[][]::new);
  }

  private static long readHeader(Input in, char mark, long whole) throws IOException {
    expect(in, mark, whole);
    long number = 0;
    int digits = 0;
    for (int next = in.readByte(); next != '\r' || digits == 0; next = in.readByte()) {
      if (next < '0' || next > '9' || ++digits > MAX_DIGITS) {
        throw bad(in, "a length is not a number", whole);
      }
      number = 10 * number + next - '0';
    }
    expect(in, '\n', whole);
    return number;
  }

  private static void expect(Input in, char wanted, long whole) throws IOException {
    int found = in.readByte();
    if (found != wanted) {
      throw bad(in, "expected " + quote(wanted) + " but found " + quote(found), whole);
    }
  }

  private static String quote(int character) {
    return "'"
        + (character >= ' ' && character <= '~'
            ? Character.toString(character)
            : Text.hexEscape((byte) character))
        + "'";
  }

  private static BadDataException bad(Input in, String cause, long whole) {
    return in.bad(in.offset() - 1, cause + "; the first " + whole + " bytes are whole commands");
  }
}
