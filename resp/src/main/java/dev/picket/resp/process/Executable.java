package dev.picket.resp.process;

import java.util.Objects;

/** The launcher, or the link to it, that this process was started through. */
public final class Executable {
  /** Picket's version. */
  public static final String VERSION =
      Objects.requireNonNullElse(
          Executable.class.getPackage().getImplementationVersion(), "unknown");

  private Executable() {}

  public static String path() {
    return System.getProperty("picket.executable", "picket");
  }

  public static String name() {
    return path().substring(path().lastIndexOf('/') + 1);
  }
}
