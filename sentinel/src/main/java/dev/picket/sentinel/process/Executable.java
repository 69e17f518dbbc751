package dev.picket.sentinel.process;

/** The launcher, or the link to it, that this process was started through. */
public final class Executable {
  private Executable() {}

  public static String path() {
    return System.getProperty("picket.executable", "picket");
  }

  public static String name() {
    return path().substring(path().lastIndexOf('/') + 1);
  }
}
