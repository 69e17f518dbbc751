package dev.picket.resp.acl;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;

/** The file that {@code aclfile} names. Both operations block. */
public record AclFile(Path path) {
  public List<ConfigLine> read() throws AclException {
    try {
      return ConfigText.read(path);
    } catch (IOException e) {
      String cause = Files.exists(path) ? e.toString() : "No such file or directory";
      throw new AclException("Error loading ACLs, opening file '" + path + "': " + cause);
    }
  }

  /** Replaces the file atomically and durably, keeping its permissions. */
  public void write(List<String> lines) throws IOException {
    boolean exists = Files.exists(path);
    Path target = exists ? path.toRealPath() : path.toAbsolutePath();
    Path directory = target.resolveSibling(".");
    Path temporary = Files.createTempFile(directory, target.getFileName() + ".", ".tmp");
    try {
      Files.write(temporary, Text.bytes(String.join("\n", lines) + "\n"));
      if (exists) {
        Files.setPosixFilePermissions(temporary, Files.getPosixFilePermissions(target));
      }
      sync(temporary);
      Files.move(temporary, target, ATOMIC_MOVE);
      sync(directory);
    } finally {
      Files.deleteIfExists(temporary);
    }
  }

  private static void sync(Path path) throws IOException {
    try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ)) {
      channel.force(true);
    }
  }
}
