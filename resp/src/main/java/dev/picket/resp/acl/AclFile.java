package dev.picket.resp.acl;

import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.config.DurableFile;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
    DurableFile.write(path, Text.bytes(String.join("\n", lines) + "\n"));
  }
}
