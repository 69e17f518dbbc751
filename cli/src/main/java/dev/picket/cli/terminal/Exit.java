package dev.picket.cli.terminal;

/** The exit codes of the operator's commands. */
public final class Exit {
  public static final int OK = 0;

  /** Refused or given up; or, for a report, something is broken. */
  public static final int FAILED = 1;

  public static final int USAGE = 2;

  /** No Picket could be asked: it is out of reach, refuses the login, or is no Picket. */
  public static final int UNREACHABLE = 3;

  public static final int WARNING = 4;

  /** A change was asked for, and may or may not have been made. */
  public static final int UNKNOWN = 5;

  private Exit() {}
}
