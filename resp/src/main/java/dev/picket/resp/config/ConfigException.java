package dev.picket.resp.config;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A setting that cannot be used. The message is written for the operator. */
public final class ConfigException extends Exception {
  private static final long serialVersionUID = 1L;

  private final transient @Nullable ConfigLine line;

  public ConfigException(String message) {
    super(message);
    this.line = null;
  }

  public ConfigException(ConfigLine line, String message) {
    super(message);
    this.line = line;
  }

  /** The line at fault, if a single one is. */
  public Optional<ConfigLine> line() {
    return Optional.ofNullable(line);
  }
}
