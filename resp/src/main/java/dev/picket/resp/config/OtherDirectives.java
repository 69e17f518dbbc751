package dev.picket.resp.config;

import dev.picket.resp.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;

/** The directives of Redis and Valkey, in any version, beyond listening, access and the process. */
public final class OtherDirectives {
  private static final List<String> NAMES = read();

  private OtherDirectives() {}

  /** A config may hold these, even where they have no effect. */
  public static List<String> names() {
    return NAMES;
  }

  private static List<String> read() {
    try (InputStream names = OtherDirectives.class.getResourceAsStream("other-directives.txt")) {
      return Text.of(Objects.requireNonNull(names).readAllBytes()).lines().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
