package dev.picket.store.rdb;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/** The steps by which a file of data is replaced, so that a crash leaves the old or the new. */
public final class DataFiles {
  /** Produces a file's bytes. */
  public interface Body {
    void writeTo(OutputStream out) throws IOException;
  }

  private DataFiles() {}

  /** False only if it is certain that nothing has this name, not even a link that leads nowhere. */
  public static boolean mayExist(Path path) {
    return !Files.notExists(path, LinkOption.NOFOLLOW_LINKS);
  }

  /** Writes a temporary file through to the disk. After a failure it is gone. */
  public static void writeDraft(Path draft, Body body) throws IOException {
    Files.deleteIfExists(draft);
    boolean whole = false;
    try (FileChannel channel =
        FileChannel.open(draft, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
      body.writeTo(Channels.newOutputStream(channel));
      channel.force(true);
      whole = true;
    } finally {
      if (!whole) {
        discard(draft);
      }
    }
  }

  public static void rename(Path from, Path to) throws IOException {
    Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
  }

  /** Deletes a file that nothing refers to, if it can. */
  public static void discard(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      // It only takes up room, and the caller may have a failure to report that matters more.
    }
  }
}
