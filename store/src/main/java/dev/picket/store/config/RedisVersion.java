package dev.picket.store.config;

/** The release of Redis that the store reports to clients, to scripts and in its files. */
public final class RedisVersion {
  private static final int MAJOR = 7;
  private static final int MINOR = 0;
  private static final int PATCH = 15;

  public static final String TEXT = MAJOR + "." + MINOR + "." + PATCH;
  public static final int NUMBER = (MAJOR << 16) | (MINOR << 8) | PATCH;

  private RedisVersion() {}
}
