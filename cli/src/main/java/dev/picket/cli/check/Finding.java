package dev.picket.cli.check;

/**
 * Something that a check found. The names of the components and constants are public, as JSON.
 *
 * @param code the kind, for scripts
 * @param subject the master, sentinel or line that it is about
 */
public record Finding(
    Severity severity, String code, String subject, String problem, String advice) {
  /** The worst comes first. */
  public enum Severity {
    /** A start or a failover would not work. */
    ERROR,
    /** It would work, but with a risk that can be avoided. */
    WARNING,
    NOTE
  }
}
