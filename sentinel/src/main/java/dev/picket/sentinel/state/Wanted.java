package dev.picket.sentinel.state;

import dev.picket.sentinel.config.Statement;

/**
 * A statement that should hold after the next start.
 *
 * @param isDefault whether it holds without a line, so that it only updates one that exists
 * @param hidden whether Redis Sentinel must not see it, although it would understand it
 */
public record Wanted(Statement statement, boolean isDefault, boolean hidden) {
  public static Wanted always(Statement statement) {
    return new Wanted(statement, false, false);
  }
}
