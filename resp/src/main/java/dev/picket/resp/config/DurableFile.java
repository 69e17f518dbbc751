package dev.picket.resp.config;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Set;

/** Replaces a file's content so that it is on disk when the call returns. */
public final class DurableFile {
  private static final int MAX_LINKS = 40;

  private DurableFile() {}

  /**
   * Replaces the file atomically, keeping its mode, its owner and any symbolic link to it. A file
   * that can be written but not replaced, such as a bind mount, is overwritten in place.
   */
  public static void write(Path path, byte[] content) throws IOException {
    Path file = followLinks(path);
    Path draft = file.resolveSibling("." + file.getFileName() + ".picket-new");
    FileChannel channel;
    try {
      Files.deleteIfExists(draft);
      channel =
          FileChannel.open(
              draft,
              Set.of(CREATE_NEW, WRITE),
              PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    } catch (FileSystemException cannotCreate) {
      overwrite(file, content, cannotCreate);
      return;
    }
    try {
      try (channel) {
        writeAt(channel, 0, content);
        copyAttributes(file, draft);
        channel.force(true);
      }
      rename(draft, file, content);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** Makes a file's content, or the names in a folder, outlast a power cut. */
  public static void sync(Path path) throws IOException {
    try (FileChannel channel = FileChannel.open(path, READ)) {
      channel.force(true);
    }
  }

  /** Unlike {@link Path#toRealPath}, works for a file that does not exist yet. */
  private static Path followLinks(Path path) throws IOException {
    Path file = path;
    for (int links = 0; links < MAX_LINKS && Files.isSymbolicLink(file); links++) {
      file = file.resolveSibling(Files.readSymbolicLink(file));
    }
    return file;
  }

  private static void rename(Path draft, Path file, byte[] content) throws IOException {
    try {
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    } catch (FileSystemException cannotRename) {
      overwrite(file, content, cannotRename);
      return;
    }
    try {
      sync(file.resolveSibling("."));
    } catch (AccessDeniedException unreadableDirectory) {
      // It cannot be synced, but the file has been replaced all the same.
    }
  }

  private static void copyAttributes(Path file, Path draft) throws IOException {
    if (!Files.exists(file)) {
      return;
    }
    PosixFileAttributes wanted = Files.readAttributes(file, PosixFileAttributes.class);
    PosixFileAttributeView view = Files.getFileAttributeView(draft, PosixFileAttributeView.class);
    view.setPermissions(wanted.permissions());
    try {
      view.setGroup(wanted.group());
      view.setOwner(wanted.owner());
    } catch (FileSystemException notPermitted) {
      // Only root may give a file away.
    }
  }

  /**
   * The file is valid after each step: it first grows by blank lines, which is where a full disk
   * shows, then takes the padded content in one write, and only then shrinks.
   */
  private static void overwrite(Path file, byte[] content, FileSystemException whyNotReplaced)
      throws IOException {
    if (!Files.isWritable(file)) {
      throw whyNotReplaced;
    }
    try (FileChannel channel = FileChannel.open(file, WRITE)) {
      int oldSize = Math.toIntExact(channel.size());
      byte[] padded = blankLines(Math.max(oldSize, content.length));
      System.arraycopy(content, 0, padded, 0, content.length);
      writeAt(channel, oldSize, blankLines(padded.length - oldSize));
      writeAt(channel, 0, padded);
      channel.truncate(content.length);
      channel.force(true);
    }
  }

  private static byte[] blankLines(int count) {
    byte[] bytes = new byte[count];
    Arrays.fill(bytes, (byte) '\n');
    return bytes;
  }

  private static void writeAt(FileChannel channel, long position, byte[] bytes) throws IOException {
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    while (buffer.hasRemaining()) {
      channel.write(buffer, position + buffer.position());
    }
  }
}
