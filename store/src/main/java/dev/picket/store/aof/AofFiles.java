package dev.picket.store.aof;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.picket.resp.config.DurableFile;
import dev.picket.resp.config.FileErrors;
import dev.picket.store.aof.Manifest.Kind;
import dev.picket.store.aof.Manifest.Part;
import dev.picket.store.rdb.DataFiles;
import java.io.IOException;
import java.io.SyncFailedException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Changes an AOF on disk. Whenever the process or the machine stops, the manifest lists files that
 * give all the writes up to some point.
 *
 * <p>One thread at a time calls it, except for {@link #sync} and the sizes. A {@link
 * SyncFailedException} means that what was appended can no longer be counted on, so that only a
 * rewrite helps; after any other failure the call can be repeated.
 */
public final class AofFiles {
  private static final int MAX_WRITE_BYTES = 256 * 1024;

  private final AofFolder folder;
  private volatile @Nullable FileChannel increment;

  /** The increment's place in the manifest; null while it waits for its base. */
  private @Nullable Part listed;

  private long incrementBytes;
  private final AtomicLong totalBytes = new AtomicLong();
  private volatile long baseBytes;

  public AofFiles(AofFolder folder) {
    this.folder = folder;
  }

  public long totalBytes() {
    return totalBytes.get();
  }

  public long baseBytes() {
    return baseBytes;
  }

  /** Moves the bytes from this offset on into a file of their own, and returns that. */
  public static Path cut(Path file, long offset) throws IOException {
    try (FileChannel channel = lock(FileChannel.open(file, READ, WRITE), file)) {
      Path kept = file.resolveSibling(file.getFileName() + ".cut-" + offset);
      for (int copy = 2; DataFiles.mayExist(kept); copy++) {
        kept = file.resolveSibling(file.getFileName() + ".cut-" + offset + "-" + copy);
      }
      DataFiles.writeDraft(
          kept, out -> Channels.newInputStream(channel.position(offset)).transferTo(out));
      DurableFile.sync(file.resolveSibling("."));
      channel.truncate(offset).force(true);
      return kept;
    }
  }

  /** Goes on with the AOF that has just been loaded. */
  public void resume() throws IOException {
    if (folder.needsUpgrade()) {
      folder.upgrade();
    }
    Manifest manifest = folder.manifest();
    List<Part> parts = manifest.inLoadOrder();
    Part last = parts.get(parts.size() - 1);
    for (Part part : parts) {
      long bytes = Files.size(folder.path(part));
      totalBytes.addAndGet(bytes);
      if (part.kind() == Kind.BASE) {
        baseBytes = bytes;
      }
    }
    if (last.kind() == Kind.INCREMENT) {
      switchTo(open(folder.path(last)), last);
    } else {
      beginListedIncrement();
    }
    discardRewrite();
    DataFiles.discard(folder.draft("incr"));
  }

  /** Has appends go to a new file that follows the others, as a rewrite begins. */
  public void beginListedIncrement() throws IOException {
    sync();
    Manifest manifest = folder.manifest();
    if (manifest.parts().isEmpty()) {
      throw new SyncFailedException("the manifest has disappeared");
    }
    Part part = folder.next(manifest, Kind.INCREMENT, "aof");
    FileChannel next = open(folder.path(part));
    try {
      folder.draftManifest(manifest.with(part));
      folder.adoptManifest();
      folder.sync();
    } catch (IOException e) {
      next.close();
      throw e;
    }

    switchTo(next, part);
  }

  /** Has appends go to a file that counts only once {@link #adoptRewrite} gives it a base. */
  public void beginUnlistedIncrement() throws IOException {
    close();
    refuseIfInUse();
    folder.create();
    Files.deleteIfExists(folder.draft("incr"));
    switchTo(open(folder.draft("incr")), null);
  }

  /** Puts the drafted base, and the increment if one is open, in place of all other files. */
  public void adoptRewrite(boolean baseIsRdb) throws IOException {
    sync();
    if (listed == null) {
      refuseIfInUse();
    }
    Manifest old = folder.manifest();
    Part base = folder.next(old, Kind.BASE, baseIsRdb ? "rdb" : "aof");
    Part unlisted =
        increment != null && listed == null ? folder.next(old, Kind.INCREMENT, "aof") : null;
    Part tail = unlisted == null ? listed : unlisted;
    Manifest fresh =
        tail == null ? Manifest.EMPTY.with(base) : Manifest.EMPTY.with(base).with(tail);
    long bytes = Files.size(folder.draft("base"));
    folder.draftManifest(fresh);
    try {
      DataFiles.rename(folder.draft("base"), folder.path(base));
      if (unlisted != null) {
        DataFiles.rename(folder.draft("incr"), folder.path(unlisted));
      }
      folder.adoptManifest();
    } catch (IOException e) {
      discardUnlisted(fresh, folder.manifest());
      throw e;
    }
    listed = tail;
    baseBytes = bytes;
    totalBytes.set(bytes + incrementBytes);
    folder.sync();
    discardUnlisted(old, fresh);
  }

  /** Only while none of the listed files is open here: closing a file drops all locks on it. */
  private void refuseIfInUse() throws IOException {
    for (Part part : folder.manifest().parts()) {
      Path file = folder.path(part);
      if (part.kind() == Kind.INCREMENT && Files.exists(file)) {
        open(file).close();
      }
    }
  }

  private void discardUnlisted(Manifest candidates, Manifest inForce) {
    for (Part part : candidates.parts()) {
      if (!inForce.parts().contains(part)) {
        DataFiles.discard(folder.path(part));
      }
    }
  }

  /** Frees the room that a rewrite took before it failed. */
  public void discardRewrite() {
    DataFiles.discard(folder.draft("base"));
    if (increment != null && listed == null) {
      close();
      DataFiles.discard(folder.draft("incr"));
    }
  }

  /** Appends whole commands, or nothing. */
  public void append(byte[] commands) throws IOException {
    FileChannel channel = increment;
    if (channel == null) {
      throw new SyncFailedException("no file is open");
    }
    try {
      int at = 0;
      while (at < commands.length) {
        int length = Math.min(commands.length - at, MAX_WRITE_BYTES);
        at += channel.write(ByteBuffer.wrap(commands, at, length), incrementBytes + at);
      }
    } catch (IOException e) {
      // It may be a rewrite that has filled the disk.
      DataFiles.discard(folder.draft("base"));
      try {
        channel.truncate(incrementBytes);
      } catch (IOException alsoFailed) {
        // The next try writes the same bytes to the same place.
        e.addSuppressed(alsoFailed);
      }
      throw e;
    }
    incrementBytes += commands.length;
    totalBytes.addAndGet(commands.length);
  }

  /** Any thread may call this. */
  public void sync() throws SyncFailedException {
    FileChannel channel = increment;
    try {
      if (channel != null) {
        channel.force(false);
      }
    } catch (ClosedChannelException replaced) {
      // Whoever moved on to another file has synced this one, or has no use for it.
    } catch (IOException e) {
      // The kernel may drop the pages that it could not write, and report success next time.
      throw new SyncFailedException(FileErrors.reason(e));
    }
  }

  public void close() {
    FileChannel channel = increment;
    increment = null;
    listed = null;
    incrementBytes = 0;
    try {
      if (channel != null) {
        channel.close();
      }
    } catch (IOException e) {
      // It has been synced, or given up.
    }
  }

  private void switchTo(FileChannel next, @Nullable Part part) throws IOException {
    long bytes = next.size();
    close();
    increment = next;
    listed = part;
    incrementBytes = bytes;
  }

  private static FileChannel open(Path file) throws IOException {
    return lock(FileChannel.open(file, CREATE, WRITE), file);
  }

  /** Two servers that append to one file would destroy it. */
  private static FileChannel lock(FileChannel channel, Path file) throws IOException {
    boolean taken;
    try {
      taken = channel.tryLock() == null;
    } catch (IOException withoutLocks) {
      taken = false;
    }
    if (taken) {
      channel.close();
      throw new IOException("Another process is appending to " + file);
    }
    return channel;
  }
}
