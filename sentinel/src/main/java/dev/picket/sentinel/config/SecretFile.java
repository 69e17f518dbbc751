package dev.picket.sentinel.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.config.FileErrors;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;

/** Reads a secret that is kept out of the config file. */
public final class SecretFile {
  private static final int MAX_BYTES = 16 * 1024;

  private SecretFile() {}

  /**
   * The file's text, without the white space and the byte-order mark that editors add.
   *
   * @param what how an error names the file, since a secret may stand where its path belongs
   */
  public static String read(Path dir, String path, String what, Statement statement)
      throws ConfigException {
    try (InputStream in = Files.newInputStream(dir.resolve(path))) {
      byte[] content = in.readNBytes(MAX_BYTES + 1);
      if (content.length > MAX_BYTES) {
        throw statement.error("The " + what + " is larger than 16 KB.");
      }
      String text = ConfigText.decode(content).strip();
      if (text.isEmpty()) {
        throw statement.error("The " + what + " is empty.");
      }
      return text;
    } catch (IOException e) {
      throw statement.error("Can't read the " + what + ": " + FileErrors.reason(e));
    } catch (InvalidPathException e) {
      throw statement.error("Can't read the " + what + ": " + e.getReason());
    }
  }
}
