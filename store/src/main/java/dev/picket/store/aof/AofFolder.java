package dev.picket.store.aof;

import dev.picket.resp.config.DurableFile;
import dev.picket.store.aof.Manifest.Kind;
import dev.picket.store.aof.Manifest.Part;
import dev.picket.store.rdb.BadDataException;
import dev.picket.store.rdb.DataFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Where an AOF's files are and what they are called. What looks at the disk blocks. */
public final class AofFolder {
  private static final int MAX_MANIFEST_BYTES = 1 << 20;

  private final String folderName;
  private final String prefix;
  private volatile Path dir;

  public AofFolder(Path dir, String folderName, String fileName) {
    this.dir = dir;
    this.folderName = folderName;
    this.prefix = fileName;
  }

  public boolean isIn(Path other) {
    return dir.equals(other);
  }

  /** Has the next rewrite make its files under another directory. No file moves. */
  public void moveTo(Path other) {
    dir = other;
  }

  private Path folder() {
    return dir.resolve(folderName);
  }

  /** Whether the name is that of a file in a folder, and no path. */
  public static boolean isFileName(String name) {
    return !List.of("", ".", "..").contains(name)
        && name.chars().noneMatch(c -> c == '/' || c == '\\' || c == 0);
  }

  Path path(Part part) {
    return folder().resolve(part.name());
  }

  Path draft(String of) {
    return folder().resolve("temp-" + prefix + "." + of);
  }

  public Path manifestPath() {
    return folder().resolve(prefix + ".manifest");
  }

  /** Where Redis before 7.0 kept the whole AOF. */
  Path singleFile() {
    return dir.resolve(prefix);
  }

  /** What the single file becomes. */
  Part singleFileAsBase() {
    return new Part(prefix, 1, Kind.BASE);
  }

  /** Whether there is a single file that has not been moved into the folder yet. */
  boolean needsUpgrade() throws IOException {
    List<Part> parts = manifest().parts();
    return DataFiles.mayExist(singleFile())
        && !DataFiles.mayExist(path(singleFileAsBase()))
        && (parts.isEmpty() || parts.equals(List.of(singleFileAsBase())));
  }

  /** The manifest comes first, so that {@link #needsUpgrade} holds until the last step. */
  void upgrade() throws IOException {
    create();
    draftManifest(Manifest.EMPTY.with(singleFileAsBase()));
    adoptManifest();
    sync();
    DataFiles.rename(singleFile(), path(singleFileAsBase()));
    sync();
    DurableFile.sync(dir);
  }

  /** Whoever made the folder may have been interrupted, or have died, before syncing its name. */
  void create() throws IOException {
    if (!Files.isDirectory(folder())) {
      // A base and its increment are begun on two threads at once.
      Files.createDirectories(folder());
    }
    DurableFile.sync(dir);
  }

  void sync() throws IOException {
    DurableFile.sync(folder());
  }

  /** The manifest as it is on disk, or an empty one if there is none. */
  Manifest manifest() throws IOException {
    Path path = manifestPath();
    if (!DataFiles.mayExist(path)) {
      return Manifest.EMPTY;
    }
    try (InputStream in = Files.newInputStream(path)) {
      byte[] content = in.readNBytes(MAX_MANIFEST_BYTES);
      if (in.read() >= 0) {
        throw new BadDataException(
            path.toString(), MAX_MANIFEST_BYTES, "it is too long for a manifest");
      }
      return Manifest.parse(content, path.toString());
    }
  }

  void draftManifest(Manifest manifest) throws IOException {
    DataFiles.writeDraft(draft("manifest"), out -> out.write(manifest.format()));
  }

  /** Puts the drafted manifest into force, once the files that it names are sure to be found. */
  void adoptManifest() throws IOException {
    sync();
    DataFiles.rename(draft("manifest"), manifestPath());
  }

  /** Refuses files of an AOF that has lost its manifest: starting without them would hide that. */
  void requireNoStrayParts() throws IOException {
    // A drafted manifest shows that they are from a first rewrite that did not finish.
    if (!DataFiles.mayExist(folder()) || DataFiles.mayExist(draft("manifest"))) {
      return;
    }
    Pattern names =
        Pattern.compile(Pattern.quote(prefix) + "(\\.[0-9]+\\.(base|incr)\\.(rdb|aof))?");
    try (Stream<Path> files = Files.list(folder())) {
      if (files.anyMatch(file -> names.matcher(file.getFileName().toString()).matches())) {
        throw new IOException(
            "Cannot load "
                + manifestPath()
                + ": it is missing, but files of its AOF are there."
                + " Put it back, or move the folder away to start without them");
      }
    }
  }

  /** The next part of a kind, under a name that overwrites no data. */
  Part next(Manifest manifest, Kind kind, String extension) throws IOException {
    for (long sequence = manifest.lastSequence(kind) + 1; ; sequence++) {
      String name = prefix + "." + sequence + (kind == Kind.BASE ? ".base." : ".incr.") + extension;
      Part part = new Part(name, sequence, kind);
      if (manifest.parts().stream().noneMatch(listed -> listed.name().equals(name))
          && (!Files.exists(path(part)) || Files.size(path(part)) == 0)) {
        return part;
      }
    }
  }

  /** Writes the base for a rewrite, on any thread, under a name that nothing loads. */
  public void draftBase(DataFiles.Body body) throws IOException {
    create();
    DataFiles.writeDraft(draft("base"), body);
  }
}
