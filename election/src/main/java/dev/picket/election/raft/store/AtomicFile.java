package dev.picket.election.raft.store;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import dev.picket.resp.config.DurableFile;
import java.io.BufferedOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Replaces files so that a crash or a power cut leaves either the old content or the new. */
public final class AtomicFile {
  private AtomicFile() {}

  /** Writes a file's content. */
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  public static void replace(Path file, Content content) throws IOException {
    Path draft = file.resolveSibling("draft.tmp");
    try (FileOutputStream raw = new FileOutputStream(draft.toFile())) {
      OutputStream out = new BufferedOutputStream(raw);
      content.writeTo(out);
      out.flush();
      raw.getFD().sync();
    }
    Files.move(draft, file, ATOMIC_MOVE);
    DurableFile.sync(file.resolveSibling("."));
  }
}
